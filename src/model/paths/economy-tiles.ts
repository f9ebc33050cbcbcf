// The economy in WebAssembly's memory. A tile holds LANES paths: a row for each column at each step of the grid, so
// that a loop over a policy's dates reads it in order. For a valuation date between two steps, a second form of the tile
// holds the logarithms.
import { type Discounting, discounting } from "../../basis/discounting.js";
import { type Economy, NO_PATH } from "../../basis/paths/economy.js";
import type { LaneBasis, LaneProgram } from "../../compiler/lanes/compile-lanes.js";
import { LANES, ROW_BYTES } from "../../compiler/lanes/loop.js";
import type { Memory } from "../../compiler/lanes/wasm.js";
import type { Model } from "../model.js";

/** Past this size the tiles are not kept, but worked out again for each policy. */
const MOST_KEPT_BYTES = 1 << 28;
const PAGE_BYTES = 1 << 16;

export class EconomyTiles {
  readonly count: number;
  readonly stepBytes: number;
  /** How many steps' rows the paths reach. */
  readonly mostSteps: number;
  /** Whether a time between two of the grid's follows from them. */
  readonly isLogLinear: boolean;
  private readonly economy: Economy;
  private readonly lanes: LaneProgram;
  private readonly curves: readonly Discounting[];
  private readonly memory: Memory;
  /** The address of a tile that is not kept, and of the first that is. */
  private readonly spare: number;
  private readonly first: number;
  private keptSteps = 0;
  private keptForms = 1;

  /** It takes the memory from `start` on. No policy needs more than `longest` steps. */
  constructor(model: Model, economy: Economy, lanes: LaneProgram, memory: Memory, start: number, longest: number) {
    const { paths } = economy;
    const { indices, shock } = model.assumptions;
    const sources = lanes.columns.map((column) =>
      indices.find(({ name }) => "index" in column && name === column.index),
    );
    // A shift of a generated index changes only its drift.
    const isShifted = paths.kind === "file" && sources.some((index) => (index ? index.shift : shock?.interest));
    this.economy = economy;
    this.lanes = lanes;
    this.memory = memory;
    this.curves = sources.map((index) => (index ? discounting(index.growth, index.shift, economy) : model.money));
    this.count = Math.ceil(paths.count / LANES);
    this.stepBytes = lanes.columns.length * ROW_BYTES;
    this.mostSteps = Math.min(
      longest,
      paths.kind === "file" ? Math.floor((paths.steps * lanes.perYear) / paths.perYear) + 1 : longest,
    );
    this.isLogLinear = lanes.perYear % paths.perYear === 0 && !isShifted;
    this.spare = start;
    this.first = start + (longest + 1) * this.stepBytes;
    this.reserve(this.first);
  }

  /** Keeps at least this many steps of every tile, if there is room. The memory may grow. */
  keep(steps: number, asLogarithms: boolean): void {
    if (this.isKept(steps, asLogarithms)) return;
    const forms = asLogarithms ? 2 : this.keptForms;
    const wanted =
      steps > this.keptSteps ? Math.min(this.mostSteps, Math.max(steps, 2 * this.keptSteps)) : this.keptSteps;
    const tileBytes = (wanted + 1) * this.stepBytes;
    if (forms * this.count * tileBytes > MOST_KEPT_BYTES) return;
    this.reserve(this.first + forms * this.count * tileBytes);
    this.keptSteps = 0;
    for (let at = 0; at < forms * this.count; at++)
      this.fill(this.first + at * tileBytes, at % this.count, wanted, 0, at >= this.count);
    this.keptSteps = wanted;
    this.keptForms = forms;
  }

  /** The address of a tile's first step, which is `early` years before the valuation date. The step before it holds ones. */
  addressOf(tile: number, steps: number, early: number, asLogarithms: boolean): number {
    if (early === 0 && this.isKept(steps, asLogarithms))
      return this.first + ((asLogarithms ? this.count + tile : tile) * (this.keptSteps + 1) + 1) * this.stepBytes;
    this.fill(this.spare, tile, steps, early, asLogarithms);
    return this.spare + this.stepBytes;
  }

  private isKept(steps: number, asLogarithms: boolean): boolean {
    return steps <= this.keptSteps && (!asLogarithms || this.keptForms === 2);
  }

  private reserve(bytes: number): void {
    const short = bytes - this.memory.buffer.byteLength;
    if (short > 0) this.memory.grow(Math.ceil(short / PAGE_BYTES));
  }

  /** The last tile's spare lanes repeat the last path. */
  private fill(address: number, tile: number, steps: number, early: number, asLogarithms: boolean): void {
    const { economy } = this;
    const { columns } = this.lanes;
    const stride = columns.length * LANES;
    const numbers = new Float64Array(this.memory.buffer, address, (steps + 1) * stride);
    numbers.fill(1, 0, stride);
    try {
      for (let lane = 0; lane < LANES; lane++) {
        economy.path = Math.min(tile * LANES + lane, economy.paths.count - 1);
        for (let column = 0; column < columns.length; column++) this.fillLane(numbers, lane, column, early);
      }
    } finally {
      economy.path = NO_PATH;
    }
    for (let row = 0; asLogarithms && row * LANES < numbers.length; row++) {
      if (columns[row % columns.length].kind === "force") continue;
      for (let at = row * LANES; at < (row + 1) * LANES; at++) numbers[at] = Math.log(numbers[at]);
    }
  }

  /** One column of a tile, from the current path. */
  private fillLane(numbers: Float64Array, lane: number, column: number, early: number): void {
    const { columns, perYear } = this.lanes;
    const { kind } = columns[column];
    const curve = this.curves[column];
    const stride = columns.length * LANES;
    let before = 1;
    for (let step = 0, at = stride + column * LANES + lane; at < numbers.length; step++, at += stride) {
      const time = Math.max(0, step / perYear - early);
      const value = kind === "force" ? curve.force(time, (step - 0.5) / perYear) : curve.discount(time, time);
      numbers[at] = kind === "level" ? 1 / value : kind === "growth" ? 1 : value;
      if (kind === "growth") numbers[at - stride] = before / value;
      before = value;
    }
  }
}

/** Where the deflator's force is level between the paths' times: those in a year, and the force's largest size. */
export function levelForcesOf({ assumptions }: Model, { paths }: Economy): ReturnType<LaneBasis["levelForces"]> {
  const { interest, shock } = assumptions;
  if (paths.kind !== "file" || interest.kind !== "deflator" || shock?.interest) return undefined;
  const logarithms = paths.columns.find(({ name }) => name === interest.column)?.logarithms ?? [];
  let largest = 0;
  for (let start = 0; start < logarithms.length; start += paths.steps + 1) {
    for (let at = start; at < start + paths.steps; at++)
      largest = Math.max(largest, Math.abs(logarithms[at + 1] - logarithms[at]));
  }
  return { perYear: paths.perYear, largest: largest * paths.perYear };
}
