import { refuse } from "../diagnostics/error.js";
import type { Holding } from "./outcomes/holding.js";

/** Several products held by one life, as one. A flow is named `product.flow`. */
export function packageOf(holdings: readonly Holding[]): Holding {
  const [first] = holdings;
  if (holdings.length === 1) return first;
  const names = namesOf(holdings);
  for (const holding of holdings) checkSameLife(first, holding);
  const flows = holdings.flatMap((holding, at) =>
    holding.flows.map((flow) => ({
      ...flow,
      name: `${names[at]}.${flow.name}`,
      loads: holdings.flatMap((other) => (other === holding ? flow.loads : other.patterns.map(() => 0))),
    })),
  );
  return { ...first, flows, patterns: holdings.flatMap(({ patterns }) => patterns) };
}

/** The products' names, with a repeated one numbered. */
export function namesOf(holdings: readonly Holding[]): string[] {
  const names = holdings.map(({ model }) => model.program.name);
  return names.map((name, at) => {
    const earlier = names.slice(0, at).filter((other) => other === name).length;
    return earlier === 0 ? name : `${name} (${earlier + 1})`;
  });
}

function checkSameLife(first: Holding, other: Holding): void {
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
  const exitsOf = ({ model, life }: Holding): string =>
    model.graph.exits.map(({ name }, at) => `${name} ${life().persistency?.decrements[at].until}`).join();
  const isShared = ({ model }: Holding): boolean => model.program.decrements.every(({ scale }) => !scale);
  const valuesOf = ({ model, p }: Holding): string =>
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
