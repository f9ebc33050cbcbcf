import type { Basis, BasisInput, Shock } from "../../basis/basis.js";
import type { ExitShare } from "../../valuation/mass-exit.js";
import type { ParameterShock } from "../../valuation/parameter-shocks.js";

/** One scenario's own changes. With `after`, they are made on top of that scenario's. Plain data. */
export interface Scenario {
  readonly name: string;
  readonly description?: string;
  /** The scenario that it starts from, and gives its change from. Absent where that is `base`. */
  readonly after?: string;
  readonly basis?: Basis;
  readonly interest?: RatesChange;
  readonly indices?: readonly (RatesChange & { readonly name: string })[];
  /** The multiple of mortality. */
  readonly mortality?: number;
  readonly extra?: number;
  readonly decrements?: readonly { readonly name: string; readonly factor: number }[];
  readonly transitions?: readonly { readonly from: string; readonly to: string; readonly factor: number }[];
  /** How long `mortality`, `extra`, `decrements` and `transitions` apply. Default: for ever. */
  readonly years?: number;
  readonly parameters?: readonly ParameterShock[];
  readonly exits?: readonly ExitShare[];
  readonly onlyAdverse?: boolean;
}

/** A shift of every spot rate, or other rates with the names that their `by` reads and the files that they are from. */
export type RatesChange =
  | { readonly shift: number }
  | { readonly rates: Basis["interest"]; readonly reads: readonly BasisInput[]; readonly files: readonly string[] };

/** The scenarios whose changes make up this one, in order and ending with itself. `base` has none. */
export function stepsOf(scenario: Scenario, all: readonly Scenario[]): Scenario[] {
  const steps: Scenario[] = [];
  for (let step: Scenario | undefined = scenario; step && step.name !== "base"; ) {
    steps.unshift(step);
    const after: string | undefined = step.after;
    step = all.find(({ name }) => name === after);
  }
  return steps;
}

/** Whether it changes any assumption or parameter, which `exits` does not. */
export function changesAssumptions({
  name,
  description,
  after,
  years,
  exits,
  onlyAdverse,
  ...changes
}: Scenario): boolean {
  return Object.values(changes).some((change) => change !== undefined);
}

/** The basis after these steps. Multiples compound and shifts add, and a new basis drops only the curves replaced before it. */
export function basisAfter(base: Basis, steps: readonly Scenario[]): Basis {
  if (steps.length === 0) return base;
  const last = steps.findLastIndex(({ basis }) => basis !== undefined);
  let basis = steps[last]?.basis ?? base;
  for (const { interest, indices = [] } of steps.slice(Math.max(last, 0))) {
    if (interest && "rates" in interest)
      basis = { ...withReadsOf(basis, "interest", interest), interest: interest.rates };
    for (const change of indices) {
      if (!("rates" in change)) continue;
      const replaced = basis.indices.map((index) =>
        index.name === change.name ? { ...index, growth: change.rates, past: index.past ?? index.growth } : index,
      );
      basis = { ...withReadsOf(basis, `indices.${change.name}`, change), indices: replaced };
    }
  }
  const changes = steps.flatMap(({ indices = [] }) => indices);
  const indices = basis.indices.map((index) => ({
    ...index,
    shift: totalShift(changes.filter(({ name }) => name === index.name)),
  }));
  return { ...basis, indices, shock: shockOf(steps) };
}

/** The basis, with the names and files that the replacement rates read added to its own. */
function withReadsOf(basis: Basis, key: string, { reads, files }: Extract<RatesChange, { rates: unknown }>): Basis {
  const merged = new Map(basis.reads.map((input) => [input.name, input]));
  for (const input of reads) {
    const own = merged.get(input.name);
    const values = own?.values && [...new Set([...own.values, ...(input.values ?? [])])];
    merged.set(input.name, own ? { ...own, values } : input);
  }
  const sources = [...basis.sources.filter((each) => each.key !== key), ...files.map((file) => ({ key, file }))];
  return { ...basis, reads: [...merged.values()], sources };
}

function totalShift(changes: readonly (RatesChange | undefined)[]): number | undefined {
  const shifts = changes.flatMap((change) => (change && "shift" in change ? change.shift : []));
  return shifts.length === 0 ? undefined : shifts.reduce((sum, shift) => sum + shift);
}

function shockOf(steps: readonly Scenario[]): Shock {
  const lasting = steps.flatMap(({ mortality, years }) => (years === undefined ? (mortality ?? []) : []));
  const mortalitySteps = steps.flatMap(({ mortality, extra, years }) => {
    const factor = years === undefined ? undefined : mortality;
    return factor === undefined && extra === undefined ? [] : { factor, extra, years };
  });
  return {
    interest: totalShift(steps.map(({ interest }) => interest)),
    mortality: lasting.length === 0 ? undefined : lasting.reduce((product, factor) => product * factor),
    mortalitySteps: mortalitySteps.length === 0 ? undefined : mortalitySteps,
    decrements: steps.flatMap(({ decrements = [], years }) => decrements.map((each) => ({ ...each, years }))),
    transitions: steps.flatMap(({ transitions = [], years }) => transitions.map((each) => ({ ...each, years }))),
  };
}
