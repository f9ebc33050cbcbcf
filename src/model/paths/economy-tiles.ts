// The economy in WebAssembly's memory. A tile holds LANES paths: a row for each column at each step of the grid, so
// that a loop over a policy's dates reads it in order.
import { type Discounting, discounting } from "../../basis/discounting.js";
import { type Economy, NO_PATH } from "../../basis/paths/economy.js";
import type { LaneProgram } from "../../compiler/lanes/compile-lanes.js";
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

  /** It takes the memory from `start` on. No policy needs more than `longest` steps. */
  constructor(model: Model, economy: Economy, lanes: LaneProgram, memory: Memory, start: number, longest: number) {
    const { paths } = economy;
    const { indices, shock } = model.assumptions;
    const sources = lanes.columns.map((column) =>
      indices.find(({ name }) => column.kind !== "deflator" && name === column.index),
    );
    const isShifted = sources.some((index) => (index ? index.shift : shock?.interest));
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
  keep(steps: number): void {
    const wanted = Math.min(this.mostSteps, Math.max(steps, 2 * this.keptSteps));
    const bytes = this.count * (wanted + 1) * this.stepBytes;
    if (steps <= this.keptSteps || bytes > MOST_KEPT_BYTES) return;
    this.reserve(this.first + bytes);
    this.keptSteps = 0;
    for (let tile = 0; tile < this.count; tile++) this.fill(this.first + (bytes / this.count) * tile, tile, wanted, 0);
    this.keptSteps = wanted;
  }

  /** The address of a tile's first step, which is `early` years before the valuation date. The step before it holds ones. */
  addressOf(tile: number, steps: number, early: number): number {
    if (early === 0 && steps <= this.keptSteps) return this.first + (tile * (this.keptSteps + 1) + 1) * this.stepBytes;
    this.fill(this.spare, tile, steps, early);
    return this.spare + this.stepBytes;
  }

  private reserve(bytes: number): void {
    const short = bytes - this.memory.buffer.byteLength;
    if (short > 0) this.memory.grow(Math.ceil(short / PAGE_BYTES));
  }

  /** The last tile's spare lanes repeat the last path. */
  private fill(address: number, tile: number, steps: number, early: number): void {
    const { economy, curves } = this;
    const { columns, perYear } = this.lanes;
    const numbers = new Float64Array(this.memory.buffer, address, (steps + 1) * columns.length * LANES);
    const stride = columns.length * LANES;
    numbers.fill(1, 0, stride);
    try {
      for (let lane = 0; lane < LANES; lane++) {
        economy.path = Math.min(tile * LANES + lane, economy.paths.count - 1);
        for (const [column, { kind }] of columns.entries()) {
          let before = 1;
          for (let step = 0, at = stride + column * LANES + lane; step < steps; step++, at += stride) {
            const time = Math.max(0, step / perYear - early);
            const factor = curves[column].discount(time, time);
            numbers[at] = kind === "deflator" ? factor : kind === "level" ? 1 / factor : 1;
            if (kind === "growth") numbers[at - stride] = before / factor;
            before = factor;
          }
        }
      }
    } finally {
      economy.path = NO_PATH;
    }
  }
}
