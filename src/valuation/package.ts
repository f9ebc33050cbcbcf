import { refuse } from "../diagnostics/error.js";
import type { ValuedPolicy } from "../distribution/valued-policy.js";

/** Several products held by one life, as one. A flow is named `product.flow`. */
export function packageOf(policies: readonly ValuedPolicy[]): ValuedPolicy {
  const [first] = policies;
  if (policies.length === 1) return first;
  const names = namesOf(policies);
  for (const valued of policies) checkSameLife(first, valued);
  const flows = policies.flatMap((valued, at) =>
    valued.flows.map((flow) => ({
      ...flow,
      name: `${names[at]}.${flow.name}`,
      unitWeights: policies.flatMap((other) => (other === valued ? flow.unitWeights : other.patterns.map(() => 0))),
    })),
  );
  return { ...first, flows, patterns: policies.flatMap(({ patterns }) => patterns) };
}

/** The products' names, with a repeated one numbered. */
export function namesOf(policies: readonly ValuedPolicy[]): string[] {
  const names = policies.map(({ model }) => model.program.name);
  return names.map((name, at) => {
    const earlier = names.slice(0, at).filter((other) => other === name).length;
    return earlier === 0 ? name : `${name} (${earlier + 1})`;
  });
}

function checkSameLife(first: ValuedPolicy, other: ValuedPolicy): void {
  const { name, place } = other.model.program;
  const pair = `\`${first.model.program.name}\` and \`${name}\` cannot be one package`;
  if ([first, other].some(({ model }) => model.program.kind !== "life")) {
    refuse(
      "package-states",
      `${pair}: a package is for products on one life.`,
      "Write their flows in one product.",
      place,
    );
  }
  const exitsOf = ({ model, life }: ValuedPolicy): string =>
    model.graph.exits.map(({ name }, at) => `${name} ${life().persistency?.decrements[at].until}`).join();
  const isShared = ({ model }: ValuedPolicy): boolean =>
    !model.program.endsWhen && model.program.decrements.every(({ scale }) => !scale);
  const valuesOf = ({ model, p }: ValuedPolicy): string =>
    model.assumptions.names.map((name) => p[model.inputs.slotOf(name)]).join();
  if (exitsOf(first) !== exitsOf(other) || !isShared(first) || !isShared(other)) {
    const hint =
      "An exit ends the whole package, so list the same `decrements`, with the same `until`, in each product.";
    refuse("package-decrements", `${pair}: their decrements differ.`, hint, place);
  }
  if (valuesOf(first) !== valuesOf(other)) {
    const hint = "Set the parameters that the basis reads, so that each product's own default is not used.";
    refuse("package-life", `${pair}: they give the basis different values for the same life.`, hint, place);
  }
}
