import { CurtateError } from "../diagnostics/error.js";
import { textCode } from "../expression/text-code.js";
import { type Case, choicesOf, inputsNamed } from "./cases.js";
import { valuesOf } from "./grid.js";
import type { GridStretch, Part } from "./job.js";
import type { PartBuilder } from "./part-builder.js";
import type { Cell } from "./row-encoder.js";
import type { Axis } from "./valuation.js";

/** One axis as a case sees it. One that the product lacks has a single empty value and no slots. */
interface Wheel {
  readonly name: string;
  readonly cells: readonly Cell[];
  /** The cells, as a valuer takes them. */
  readonly codes: Float64Array;
  readonly slots: Int32Array;
  at: number;
}

/** Values stretches of a grid. The last axis turns fastest. */
export class GridRunner {
  private readonly wheels = new Map<Case, Wheel[]>();

  constructor(
    private readonly axes: readonly Axis[],
    private readonly groupBy: readonly string[],
    private readonly cases: readonly Case[],
    private readonly builder: PartBuilder,
  ) {}

  run(stretch: GridStretch): Part {
    const { builder } = this;
    const each = this.cases[stretch.case];
    const wheels = this.wheelsAt(each, stretch.from);
    const grouping = this.groupBy.flatMap((name) => wheels.filter((wheel) => wheel.name === name));
    builder.open();
    for (const wheel of wheels) set(wheel, each.valuer.inputs.numbers);
    for (let row = stretch.from; row < stretch.to; row++) {
      this.valueRow(each, wheels, grouping);
      turn(wheels, each.valuer.inputs.numbers);
    }
    return builder.close([]);
  }

  private valueRow(each: Case, wheels: readonly Wheel[], grouping: readonly Wheel[]): void {
    const { builder } = this;
    try {
      each.valuer.compute();
    } catch (error) {
      throw error instanceof CurtateError ? atGridPoint(error, each, wheels) : error;
    }
    let group = builder.everyone;
    for (const { cells, at } of grouping) group = builder.subgroup(group, cells[at]);
    builder.add(each, group, 1);
    for (const encoder of builder.encoders) {
      encoder.repeated(each.labels);
      for (const { cells, at } of wheels) encoder.cell(cells[at]);
      builder.finishRow(encoder);
    }
  }

  private wheelsAt(each: Case, row: number): Wheel[] {
    const wheels = this.wheels.get(each) ?? this.axes.map((axis) => wheelOf(axis, each));
    this.wheels.set(each, wheels);
    let rest = row;
    for (const wheel of wheels.toReversed()) {
      wheel.at = rest % wheel.cells.length;
      rest = Math.floor(rest / wheel.cells.length);
    }
    return wheels;
  }
}

function wheelOf(axis: Axis, each: Case): Wheel {
  const { name } = axis;
  const inputs = inputsNamed(name, [each]);
  // An input that takes text may have a choice that a value such as 1 spells.
  const choices = choicesOf(inputs);
  const cells: readonly Cell[] = inputs.length > 0 ? valuesOf(axis, choices) : [undefined];
  const codes = Float64Array.from(cells, (cell) =>
    typeof cell === "number" && choices?.length !== 0 && !choices?.includes(String(cell))
      ? cell
      : textCode(String(cell)),
  );
  return { name, cells, codes, slots: Int32Array.from(inputs, ({ slot }) => slot), at: 0 };
}

function turn(wheels: readonly Wheel[], inputs: Float64Array): void {
  for (let axis = wheels.length - 1; axis >= 0; axis--) {
    const wheel = wheels[axis];
    if (++wheel.at === wheel.codes.length) wheel.at = 0;
    set(wheel, inputs);
    if (wheel.at > 0) break;
  }
}

function set({ slots, codes, at }: Wheel, inputs: Float64Array): void {
  for (let each = 0; each < slots.length; each++) inputs[slots[each]] = codes[at];
}

function atGridPoint({ diagnostics }: CurtateError, { labels }: Case, wheels: readonly Wheel[]): CurtateError {
  const point = wheels.filter(({ slots }) => slots.length > 0).map(({ name, cells, at }) => `${name} = ${cells[at]}`);
  const [product, basis, scenario] = labels;
  const where = `\`${product}\` on \`${basis}\`${scenario === "base" ? "" : ` under \`${scenario}\``}`;
  return new CurtateError(
    diagnostics.map((each) => ({ ...each, message: `For ${where} at ${point.join(", ")}: ${each.message}` })),
  );
}
