// Values a policy on all its paths with WebAssembly's vector instructions: compiler/lanes writes the loops.

import type { Economy } from "../../basis/paths/economy.js";
import { isOnPaths } from "../../basis/paths/paths.js";
import { BETWEEN, type LaneProgram } from "../../compiler/lanes/compile-lanes.js";
import { CONSTANTS_ADDRESS, INVALID_ADDRESS, LANES, ROW_BYTES, type RunLoop } from "../../compiler/lanes/loop.js";
import { instantiate, type Memory } from "../../compiler/lanes/wasm.js";
import { CurtateError } from "../../diagnostics/error.js";
import { Fault } from "../../diagnostics/fault.js";
import type { Model } from "../model.js";
import { EconomyTiles } from "./economy-tiles.js";
import { LaneRecords, UnsupportedPolicy } from "./lane-records.js";

/** A policy that runs for longer is left to the JavaScript pass. */
const MOST_YEARS = 160;
const MOST_STEPS = 1 << 14;

export class Lanes {
  private readonly program: LaneProgram;
  private readonly count: number;
  private readonly memory: Memory;
  private readonly between: RunLoop;
  private readonly loops: readonly RunLoop[];
  private readonly records: LaneRecords;
  private readonly tiles: EconomyTiles;
  /** Addresses: of a row for each unit's result on each tile, and of the records and the tile for `between`. */
  private readonly results: number;
  private readonly betweenRecords: number;
  private readonly betweenTile: number;

  /** Nothing for a product that lanes do not cover, or where WebAssembly or its vectors are missing or forbidden. */
  static of(model: Model, economy: Economy): Lanes | undefined {
    const { program, assumptions, approximator, graph } = model;
    if (approximator.mean || approximator.pattern) return undefined;
    const lanes = program.lanes?.({
      indicesOnPaths: assumptions.indices.filter(({ growth }) => isOnPaths(growth)).map(({ name }) => name),
      resultBytes: ROW_BYTES * Math.ceil(economy.paths.count / LANES),
      isDeflated: isOnPaths(assumptions.interest),
      frequencies: graph.decrements.map(({ frequency }) => frequency),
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
    this.results = aligned(CONSTANTS_ADDRESS + 8 * constants.length);
    this.records = new LaneRecords(model, program, this.resultOf(program.units.length, 0), longest);
    this.betweenRecords = this.records.end;
    this.betweenTile = aligned(this.betweenRecords + 8 * BETWEEN.slots * columns.length * longest);
    const start = this.betweenTile + ROW_BYTES * columns.length * longest;
    this.tiles = new EconomyTiles(model, economy, program, this.memory, start, longest);
    new Float64Array(this.memory.buffer, CONSTANTS_ADDRESS).set(constants);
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

  private resultOf(unit: number, tile: number): number {
    return this.results + (unit * Math.ceil(this.count / LANES) + tile) * ROW_BYTES;
  }

  private run(into: Float64Array): boolean {
    const { tiles, loops, count } = this;
    const { early, economySteps } = this.records;
    const spans = this.records.spans.filter((_, at) => at === 0 || !this.program.units[at - 1].isInSteps);
    const [firstResult, lastResult] = [0, this.program.units.length].map((unit) => this.resultOf(unit, 0) / 8);
    // Between two steps, an index's growth over the last needs that over the next.
    const isBetween = early > 0 && tiles.isLogLinear && economySteps < tiles.mostSteps;
    const steps = isBetween ? economySteps + 1 : economySteps;
    if (steps > tiles.mostSteps) return false;
    if (early === 0 || isBetween) tiles.keep(steps);
    const numbers = new Float64Array(this.memory.buffer);
    const betweenEnd = isBetween ? this.writeBetween(numbers, economySteps, early) : 0;
    numbers.fill(0, INVALID_ADDRESS / 8, INVALID_ADDRESS / 8 + 2);
    numbers.fill(0, firstResult, lastResult);
    for (let tile = 0; tile < tiles.count; tile++) {
      let economy = tiles.addressOf(tile, steps, isBetween ? 0 : early);
      if (betweenEnd > this.betweenRecords) {
        this.between(this.betweenRecords, betweenEnd, economy, 0);
        economy = this.betweenTile;
      }
      for (let loop = 0; loop < loops.length; loop++) {
        const { start, end } = spans[loop];
        if (end > start) loops[loop](start, end, economy, this.resultOf(0, tile));
      }
    }
    for (let unit = 0; unit < this.program.units.length; unit++) {
      const first = this.resultOf(unit, 0) / 8;
      into.set(numbers.subarray(first, first + count), unit * count);
    }
    let sum = numbers[INVALID_ADDRESS / 8] + numbers[INVALID_ADDRESS / 8 + 1];
    for (let at = 0; at < into.length; at++) sum += into[at];
    // A mask of ones is NaN.
    return Number.isFinite(sum);
  }

  /** The records that take each row of a tile `early` years back. Gives their end. */
  private writeBetween(numbers: Float64Array, steps: number, early: number): number {
    const addresses = new Int32Array(numbers.buffer);
    const rows = steps * this.program.columns.length;
    for (let row = 0, at = this.betweenRecords / 8; row < rows; row++, at += BETWEEN.slots) {
      numbers[at + BETWEEN.share] = 1 - early * this.program.perYear;
      addresses[2 * (at + BETWEEN.before)] = row * ROW_BYTES - this.tiles.stepBytes;
      addresses[2 * (at + BETWEEN.after)] = row * ROW_BYTES;
      addresses[2 * (at + BETWEEN.into)] = this.betweenTile + row * ROW_BYTES;
    }
    return this.betweenRecords + 8 * BETWEEN.slots * rows;
  }
}
