import { type Diagnostic, fault } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import { asWritten } from "../formats/numerals.js";
import { type Case, choicesOf, inputNames, inputsNamed } from "./cases.js";
import type { GridStretch } from "./job.js";
import type { Axis, Valuation } from "./valuation.js";

const MOST_ROWS = 100_000_000;

/** Refuses a grid that cannot run, and otherwise gives its number of rows. */
export function checkGrid(axes: readonly Axis[], { groupBy, place }: Valuation, cases: readonly Case[]): number {
  const known = inputNames(cases);
  const names = axes.map(({ name }) => name);
  const faults = [
    ...axes
      .filter(({ name }) => !known.includes(name))
      .map(({ name, place }) =>
        fault("unknown-axis", `No product here takes \`${name}\`.`, suggest(name, known, "possible axes"), place),
      ),
    ...axes.flatMap((axis) => valueFaults(axis, cases)),
    ...groupBy
      .filter(({ name }) => !names.includes(name))
      .map(({ name, place }) =>
        fault("unknown-group", `\`${name}\` is not an axis of the grid.`, suggest(name, names, "axes"), place),
      ),
  ];
  if (faults.length > 0) throw new CurtateError(faults);
  if (!names.includes("age")) {
    refuse("missing-age", "The grid has no `age`.", "Add one, such as `age: [30, 40, 50]`.", axes[0].place);
  }
  const rows = cases.reduce((sum, each) => sum + combinations(axes, each), 0);
  if (rows > MOST_ROWS) {
    const message = `The grid has ${rows} rows, and the limit is 100 million.`;
    refuse("grid-too-large", message, "Use longer steps or fewer axes.", place);
  }
  return rows;
}

/** An axis's values for an input that has these `choices`, which are absent for a number. */
export function valuesOf({ values, written }: Axis, choices: Axis["values"] | undefined): Axis["values"] {
  return written && choices ? values.map((value, at) => asWritten(value, written[at], choices)) : values;
}

/** A text reaches the valuer as a code, which it could mistake for a number and could not quote back. */
function valueFaults(axis: Axis, cases: readonly Case[]): Diagnostic[] {
  const { name, written, place } = axis;
  for (const each of cases) {
    const inputs = inputsNamed(name, [each]);
    const choices = choicesOf(inputs);
    const values = valuesOf(axis, choices);
    const seen = new Set<number | string>();
    const repeat = inputs.length > 0 ? written?.find((_, at) => seen.size === seen.add(values[at]).size) : undefined;
    if (repeat !== undefined) return [fault("duplicate-value", `\`${repeat}\` is listed twice.`, "Remove one.", place)];
    const stray = values.find((value) => typeof value === "string" && !choices?.includes(value));
    if (inputs.length === 0 || choices?.length === 0 || stray === undefined) continue;
    const hint = choices ? suggest(String(stray), choices.map(String), "choices") : "It takes numbers.";
    return [fault("bad-value", `\`${name}\` cannot be \`${stray}\` in \`${each.product.name}\`.`, hint, place)];
  }
  return [];
}

function takes({ inputs }: Case, axis: Axis): boolean {
  return inputs.some(({ name }) => name === axis.name);
}

function combinations(axes: readonly Axis[], each: Case): number {
  return axes.reduce((count, axis) => count * (takes(each, axis) ? axis.values.length : 1), 1);
}

export function* gridTasks(axes: readonly Axis[], cases: readonly Case[], rows: number): Generator<GridStretch> {
  for (const each of cases) {
    const count = combinations(axes, each);
    for (let from = 0; from < count; from += rows) {
      yield { case: each.index, from, to: Math.min(count, from + rows) };
    }
  }
}
