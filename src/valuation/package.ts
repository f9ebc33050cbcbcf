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
      loads: holdings.flatMap((other) => (other === holding ? flow.loads : other.schedules.map(() => 0))),
    })),
  );
  return { ...first, flows, schedules: holdings.flatMap(({ schedules }) => schedules) };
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
  const exitsOf = ({ model, insured }: Holding): string =>
    model.lives.decrements
      .map((decrement, at) => `${decrement.name} ${insured.columns.life.persistency?.decrements[at].until}`)
      .join();
  if (exitsOf(first) !== exitsOf(other)) {
    const hint =
      "An exit ends the whole package, so list the same `decrements`, with the same `until`, in each product.";
    refuse("package-decrements", `${pair}: their decrements differ.`, hint, place);
  }
  if (!first.insured.p.every((value, slot) => Object.is(value, other.insured.p[slot]))) {
    const hint = "Set the parameters that the basis reads, so that each product's own default is not used.";
    refuse("package-life", `${pair}: they give the basis different values for the same life.`, hint, place);
  }
}
