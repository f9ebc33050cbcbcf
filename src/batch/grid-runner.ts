import { CurtateError } from "../diagnostics/error.js";
import { textCode } from "../expression/text-code.js";
import type { Block } from "../numerics/block.js";
import { BLOCK } from "../valuation/valuer.js";
import { BlockSize } from "./block-size.js";
import { type Case, choicesOf, inputsNamed, inputsOf } from "./cases.js";
import { valuesOf } from "./grid.js";
import type { GridStretch, RunningTask } from "./job.js";
import type { Group, PartBuilder } from "./part-builder.js";
import type { Cell } from "./row-encoder.js";
import type { Axis } from "./valuation.js";

/** One axis as a case sees it. One that the product lacks has a single empty value and no slots. */
interface CaseAxis {
  readonly name: string;
  readonly cells: readonly Cell[];
  /** The cells, as a valuer takes them. */
  readonly codes: Float64Array;
  /** Where they go in each of the case's valuers. */
  readonly slots: readonly { readonly block: Block; readonly slot: number }[];
  /** How many rows in turn have the same value: 1 for the last axis. */
  readonly repeats: number;
}

/** Values stretches of a grid, a block of rows at a time. */
export class GridRunner {
  private readonly byCase = new Map<Case, { readonly axes: readonly CaseAxis[]; readonly size: BlockSize }>();
  /** By policy of the block. */
  private readonly lives = new Float64Array(BLOCK).fill(1);
  private readonly groups: Group[] = [];

  constructor(
    private readonly axes: readonly Axis[],
    private readonly groupBy: readonly string[],
    private readonly cases: readonly Case[],
    private readonly builder: PartBuilder,
  ) {}

  *run(stretch: GridStretch): RunningTask {
    const each = this.cases[stretch.case];
    const { axes, size } = this.byCase.get(each) ?? { axes: caseAxes(this.axes, each), size: new BlockSize() };
    this.byCase.set(each, { axes, size });
    const grouping = this.groupBy.flatMap((name) => axes.filter((axis) => axis.name === name));
    this.builder.open();
    for (let first = stretch.from; first < stretch.to; ) {
      const count = Math.min(size.policies, stretch.to - first);
      const began = performance.now();
      computeRows(each, axes, first, count);
      this.record(each, axes, grouping, first, count);
      size.adjust(count, began);
      first += count;
      yield;
    }
    return this.builder.close();
  }

  private record(each: Case, axes: readonly CaseAxis[], by: readonly CaseAxis[], first: number, count: number): void {
    const { builder } = this;
    for (let policy = 0; policy < count && by.length > 0; policy++) {
      let group = builder.everyone;
      for (const axis of by) group = builder.subgroup(group, cellAt(axis, first + policy));
      this.groups[policy] = group;
    }
    builder.add(each, count, this.lives, this.groups);
    for (const encoder of builder.encoders) {
      for (let policy = 0; policy < count; policy++) {
        encoder.repeated(each.labels);
        for (const axis of axes) encoder.cell(cellAt(axis, first + policy));
        builder.finishRow(encoder, each, policy, 1);
      }
    }
  }
}

function caseAxes(axes: readonly Axis[], each: Case): CaseAxis[] {
  const seen: CaseAxis[] = [];
  let repeats = 1;
  for (const axis of axes.toReversed()) {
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
    const slots = each.valuers.flatMap((valuer) =>
      inputsOf(valuer).flatMap((input) => (input.name === name ? { block: valuer.inputs, slot: input.slot } : [])),
    );
    seen.unshift({ name, cells, codes, slots, repeats });
    repeats *= cells.length;
  }
  return seen;
}

function cellAt({ cells, repeats }: CaseAxis, row: number): Cell {
  return cells[Math.floor(row / repeats) % cells.length];
}

/** Computes `count` rows from `first`. A fault names the first row that has one. */
function computeRows(each: Case, axes: readonly CaseAxis[], first: number, count: number): void {
  for (const { codes, slots, repeats } of axes) {
    for (const { block, slot } of slots) {
      const { numbers, stride } = block;
      let at = Math.floor(first / repeats) % codes.length;
      let left = repeats - (first % repeats);
      for (let policy = 0; policy < count; policy++) {
        numbers[policy * stride + slot] = codes[at];
        if (--left > 0) continue;
        left = repeats;
        if (++at === codes.length) at = 0;
      }
    }
  }
  try {
    for (const stage of each.stages) stage.compute(count);
  } catch (error) {
    if (!(error instanceof CurtateError)) throw error;
    if (count === 1) throw atGridPoint(error, each, axes, first);
    for (let row = first; row < first + count; row++) computeRows(each, axes, row, 1);
    throw error;
  }
}

function atGridPoint(error: CurtateError, { labels }: Case, axes: readonly CaseAxis[], row: number): CurtateError {
  const point = axes.filter(({ slots }) => slots.length > 0).map((axis) => `${axis.name} = ${cellAt(axis, row)}`);
  const [product, basis, scenario] = labels;
  const where = `\`${product}\` on \`${basis}\`${scenario === "base" ? "" : ` under \`${scenario}\``}`;
  return new CurtateError(
    error.diagnostics.map((each) => ({ ...each, message: `For ${where} at ${point.join(", ")}: ${each.message}` })),
  );
}
