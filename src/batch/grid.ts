import { type Diagnostic, fault } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import { textCode } from "../expression/text-code.js";
import { type Case, choicesOf, inputNames, inputsNamed } from "./cases.js";
import type { GridStretch, Part } from "./job.js";
import type { Ledger } from "./ledger.js";
import type { Cell } from "./row-encoder.js";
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
    ...axes.flatMap((axis) => textFaults(axis, cases)),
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

/** A text reaches the valuer as a code, which it could mistake for a number and could not quote back. */
function textFaults({ name, values, place }: Axis, cases: readonly Case[]): Diagnostic[] {
  for (const each of cases) {
    const inputs = inputsNamed(name, [each]);
    const choices = choicesOf(inputs);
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

/** One axis as a case sees it. One that the product lacks has a single empty value and no slots. */
interface Wheel {
  readonly name: string;
  readonly cells: readonly Cell[];
  /** The input takes text, which a value such as 1 may spell. */
  readonly choices?: readonly (number | string)[];
  readonly slots: readonly number[];
  at: number;
}

/** Values stretches of a grid. The last axis turns fastest. */
export class GridRunner {
  constructor(
    private readonly axes: readonly Axis[],
    private readonly groupBy: readonly string[],
    private readonly cases: readonly Case[],
    private readonly ledger: Ledger,
  ) {}

  run(stretch: GridStretch): Part {
    const { ledger } = this;
    const each = this.cases[stretch.case];
    const wheels = this.wheelsAt(each, stretch.from);
    const grouping = this.groupBy.flatMap((name) => wheels.filter((wheel) => wheel.name === name));
    ledger.open();
    for (const wheel of wheels) set(wheel, each.valuer.inputs.numbers);
    for (let row = stretch.from; row < stretch.to; row++) {
      this.valueRow(each, wheels, grouping);
      for (let axis = wheels.length - 1; axis >= 0; axis--) {
        const wheel = wheels[axis];
        if (++wheel.at === wheel.cells.length) wheel.at = 0;
        set(wheel, each.valuer.inputs.numbers);
        if (wheel.at > 0) break;
      }
    }
    return ledger.close([]);
  }

  private valueRow(each: Case, wheels: readonly Wheel[], grouping: readonly Wheel[]): void {
    const { ledger } = this;
    try {
      each.valuer.compute();
    } catch (error) {
      throw error instanceof CurtateError ? atGridPoint(error, each, wheels) : error;
    }
    let group = ledger.everyone;
    for (const { cells, at } of grouping) group = ledger.subgroup(group, cells[at]);
    ledger.add(each, group, 1);
    for (const encoder of ledger.encoders) {
      encoder.repeated(each.labels);
      for (const { cells, at } of wheels) encoder.cell(cells[at]);
      ledger.finishRow(encoder);
    }
  }

  private wheelsAt(each: Case, row: number): Wheel[] {
    const wheels = this.axes.map(({ name, values }) => {
      const inputs = inputsNamed(name, [each]);
      const slots = inputs.map(({ slot }) => slot);
      return { name, cells: slots.length > 0 ? values : [undefined], choices: choicesOf(inputs), slots, at: 0 };
    });
    let rest = row;
    for (const wheel of wheels.toReversed()) {
      wheel.at = rest % wheel.cells.length;
      rest = Math.floor(rest / wheel.cells.length);
    }
    return wheels;
  }
}

function set({ slots, cells, choices, at }: Wheel, inputs: Float64Array): void {
  const cell = cells[at];
  const code = typeof cell === "number" && !choices?.includes(String(cell)) ? cell : textCode(String(cell));
  for (const slot of slots) inputs[slot] = code;
}

function atGridPoint({ diagnostics }: CurtateError, { labels }: Case, wheels: readonly Wheel[]): CurtateError {
  const point = wheels.filter(({ slots }) => slots.length > 0).map(({ name, cells, at }) => `${name} = ${cells[at]}`);
  const [product, basis, scenario] = labels;
  const where = `\`${product}\` on \`${basis}\`${scenario === "base" ? "" : ` under \`${scenario}\``}`;
  return new CurtateError(
    diagnostics.map((each) => ({ ...each, message: `For ${where} at ${point.join(", ")}: ${each.message}` })),
  );
}
