// Values a policy on all its paths with WebAssembly's vector instructions: compiler/lanes writes the loops.

import type { Economy } from "../../basis/paths/economy.js";
import { isOnPaths } from "../../basis/paths/paths.js";
import { BETWEEN, type LaneProgram } from "../../compiler/lanes/compile-lanes.js";
import { carriedAddress, INVALID_ADDRESS, LANES, ROW_BYTES, type RunLoop } from "../../compiler/lanes/loop.js";
import { instantiate, type Memory } from "../../compiler/lanes/wasm.js";
import { CurtateError } from "../../diagnostics/error.js";
import { Fault } from "../../diagnostics/fault.js";
import type { Model } from "../model.js";
import { EconomyTiles, levelForcesOf } from "./economy-tiles.js";
import { LaneRecords, UnsupportedPolicy } from "./lane-records.js";

/** A policy that runs for longer is left to the JavaScript pass. */
const MOST_YEARS = 160;
const MOST_STEPS = 1 << 14;

export class Lanes {
  private readonly program: LaneProgram;
  private readonly count: number;
  private readonly memory: Memory;
  private numbers: Float64Array = new Float64Array(0);
  /** Each policy starts with the tiles that the last one left in the processor's cache. */
  private isBackwards = false;
  private readonly between: RunLoop;
  private readonly loops: readonly RunLoop[];
  private readonly records: LaneRecords;
  private readonly tiles: EconomyTiles;
  /** The addresses of the records and of the tile for `between`. */
  private readonly betweenRecords: number;
  private readonly betweenTile: number;

  /** Nothing for a product that lanes do not cover, or where WebAssembly or its vectors are missing or forbidden. */
  static of(model: Model, economy: Economy): Lanes | undefined {
    const { program, assumptions, approximator, graph } = model;
    if (approximator.mean || approximator.pattern) return undefined;
    const lanes = program.lanes?.({
      indicesOnPaths: assumptions.indices.filter(({ growth }) => isOnPaths(growth)).map(({ name }) => name),
      isDeflated: isOnPaths(assumptions.interest),
      frequencies: graph.decrements.map(({ frequency }) => frequency),
      levelForces: () => levelForcesOf(model, economy),
    });
    const instance = lanes && instantiate(lanes.bytes);
    return instance && new Lanes(model, economy, lanes, instance);
  }

  private constructor(
    model: Model,
    economy: Economy,
    program: LaneProgram,
    instance: { functions: unknown[]; memory: Memory },
  ) {
    const { constants, columns, perYear } = program;
    const longest = Math.min(MOST_STEPS, MOST_YEARS * perYear);
    const aligned = (address: number): number => ROW_BYTES * Math.ceil(address / ROW_BYTES);
    this.program = program;
    this.count = economy.paths.count;
    this.memory = instance.memory;
    [this.between, ...this.loops] = instance.functions as RunLoop[];
    this.records = new LaneRecords(model, program, aligned(constants.address + 8 * constants.values.length), longest);
    this.betweenRecords = this.records.end;
    this.betweenTile = aligned(this.betweenRecords + 8 * BETWEEN.slots * longest);
    const start = this.betweenTile + ROW_BYTES * columns.length * longest;
    this.tiles = new EconomyTiles(model, economy, program, this.memory, start, longest);
    new Float64Array(this.memory.buffer, constants.address).set(constants.values);
  }

  /** Writes the units' means, by unit and then by path. Says whether it could; the JavaScript pass says what is wrong. */
  find(p: Float64Array, into: Float64Array): boolean {
    try {
      this.records.write(p, this.memory.buffer);
      return this.run(into);
    } catch (error) {
      if (error instanceof UnsupportedPolicy || error instanceof Fault || error instanceof CurtateError) return false;
      throw error;
    }
  }

  private run(into: Float64Array): boolean {
    const { tiles, loops, count } = this;
    const { series, units } = this.program;
    const { early, economySteps, spans, firstRows } = this.records;
    // Between two steps, an index's growth over the last needs that over the next.
    const isBetween = early > 0 && tiles.isLogLinear && economySteps < tiles.mostSteps;
    const steps = isBetween ? economySteps + 1 : economySteps;
    if (steps > tiles.mostSteps) return false;
    if (early === 0 || isBetween) tiles.keep(steps, isBetween);
    // A memory that has grown leaves its old views empty.
    if (this.numbers.length === 0) this.numbers = new Float64Array(this.memory.buffer);
    const { numbers } = this;
    const betweenEnd = isBetween ? this.writeBetween(economySteps, early) : 0;
    const [carried, sums] = [carriedAddress(0) / 8, carriedAddress(series) / 8];
    numbers.fill(0, INVALID_ADDRESS / 8, INVALID_ADDRESS / 8 + 2);
    this.isBackwards = !this.isBackwards;
    for (let turn = 0; turn < tiles.count; turn++) {
      const tile = this.isBackwards ? tiles.count - 1 - turn : turn;
      let economy = tiles.addressOf(tile, steps, isBetween ? 0 : early, isBetween);
      if (isBetween) {
        this.between(this.betweenRecords, betweenEnd, economy);
        economy = this.betweenTile;
      }
      numbers.copyWithin(carried, firstRows / 8, firstRows / 8 + series * LANES);
      numbers.fill(0, sums, sums + units.length * LANES);
      for (let loop = 0; loop < loops.length; loop++) {
        const { start, end } = spans[loop];
        if (end > start) loops[loop](start, end, economy);
      }
      const paths = Math.min(LANES, count - tile * LANES);
      for (let unit = 0; unit < units.length; unit++) {
        const from = sums + unit * LANES;
        const to = unit * count + tile * LANES;
        for (let lane = 0; lane < paths; lane++) {
          if (!Number.isFinite(numbers[from + lane])) return false;
          into[to + lane] = numbers[from + lane];
        }
      }
    }
    return numbers[INVALID_ADDRESS / 8] === 0 && numbers[INVALID_ADDRESS / 8 + 1] === 0;
  }

  /** The records that take each step of a tile `early` years back. Gives their end. */
  private writeBetween(steps: number, early: number): number {
    const { numbers } = this;
    const { stepBytes } = this.tiles;
    const addresses = new Int32Array(numbers.buffer);
    for (let step = 0, at = this.betweenRecords / 8; step < steps; step++, at += BETWEEN.slots) {
      numbers[at + BETWEEN.share] = 1 - early * this.program.perYear;
      addresses[2 * (at + BETWEEN.before)] = (step - 1) * stepBytes;
      addresses[2 * (at + BETWEEN.into)] = this.betweenTile + step * stepBytes;
    }
    return this.betweenRecords + 8 * BETWEEN.slots * steps;
  }
}
