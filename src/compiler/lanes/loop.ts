// A loop over one policy's records, for one tile of paths. A record is of one date or step. It holds all that is the
// same on every path, in slots of 8 bytes: numbers, and the addresses of the rows of lanes to read and write.
import type { Lane } from "./arithmetic.js";
import { type Code, type WasmFunction, wasm } from "./wasm.js";

/** With more, the values that a loop carries do not fit in the registers. With fewer, it waits for each result. */
const VECTORS = 2;
export const LANES = 2 * VECTORS;
export const ROW_BYTES = 8 * LANES;

/** The memory starts with a mask of the lanes that have no valid value, and then the constants. */
export const INVALID_ADDRESS = 0;
export const CONSTANTS_ADDRESS = 16;

/** The addresses of the first record and of the end, of the tile's economy, and of its first row of results. */
export type RunLoop = (record: number, end: number, tile: number, result: number) => void;
export const PARAMETERS = 4;
const [RECORD, END, TILE, RESULT] = [0, 1, 2, 3];

export interface Loop {
  readonly slots: number;
  /** Each value goes to the row whose address is in its slot. */
  readonly stores: readonly { readonly slot: number; readonly value: Lane }[];
  /** Conditions under which a lane has no valid value. If any holds, the JavaScript pass values the policy instead. */
  readonly invalidWhen: readonly Lane[];
  /** Each starts from a value of the first record. One with a `result` ends in the row that many bytes on. */
  readonly carried: readonly { readonly first: Lane; readonly next: Lane; readonly result?: number }[];
}

/** It adds the loop's constants to `constants`, which must be in memory before it runs. */
export function functionOf(loop: Loop, constants: number[]): WasmFunction {
  const locals: ("integer" | "vector")[] = [];
  const declare = (type: "integer" | "vector"): number => PARAMETERS + locals.push(type) - 1;
  const vectors = Array.from({ length: VECTORS }, (_, vector) => vector);
  const invalid = declare("vector");
  const carried = loop.carried.map(() => vectors.map(() => declare("vector")));
  const body: number[] = [];
  const assign = (type: "integer" | "vector", ...code: Code[]): number => {
    const local = declare(type);
    body.push(...code.flat(), ...wasm.set(local));
    return local;
  };
  const constant = (value: number): Code => {
    const known = constants.findIndex((other) => Object.is(other, value));
    return [
      ...wasm.integer(0),
      ...wasm.loadBoth(CONSTANTS_ADDRESS + 8 * (known < 0 ? constants.push(value) - 1 : known)),
    ];
  };

  const addresses = new Map<number, number>();
  const addressIn = (slot: number, inTile: boolean): Code => {
    const fromTile = inTile ? [...wasm.get(TILE), ...wasm.addIntegers] : [];
    const local = addresses.get(slot) ?? assign("integer", wasm.get(RECORD), wasm.loadInteger(8 * slot), fromTile);
    addresses.set(slot, local);
    return wasm.get(local);
  };

  // What is the same in every lane is worked out once for all the vectors.
  const uniform = new Map<Lane, number>();
  const own = vectors.map(() => new Map<Lane, number>());
  const localOf = (lane: Lane, vector: number): number => {
    if (lane.kind === "carried") return carried[lane.number][vector];
    const known = uniform.get(lane) ?? own[vector].get(lane);
    if (known !== undefined) return known;
    const local = assign("vector", ...codeOf(lane, vector));
    const isUniform =
      lane.kind === "operation"
        ? lane.args.every((arg) => uniform.has(arg))
        : lane.kind === "constant" || lane.kind === "hoisted";
    (isUniform ? uniform : own[vector]).set(lane, local);
    return local;
  };
  const codeOf = (lane: Exclude<Lane, { kind: "carried" }>, vector: number): Code[] => {
    if (lane.kind === "constant") return [constant(lane.value)];
    if (lane.kind === "hoisted") return [wasm.get(RECORD), wasm.loadBoth(8 * lane.slot)];
    if (lane.kind === "row") return [addressIn(lane.slot, lane.inTile), wasm.load(16 * vector)];
    return [...lane.args.map((arg) => wasm.get(localOf(arg, vector))), wasm.operate(lane.operation)];
  };

  const write = (...code: Code[]): number => body.push(...code.flat());
  const get = (lane: Lane, vector: number): Code => wasm.get(localOf(lane, vector));
  const setCarried = (lanes: readonly Lane[]): void => {
    // A value that is carried unchanged into another must be copied before any is set.
    const values = lanes.map((lane) => vectors.map((vector) => assign("vector", get(lane, vector))));
    for (const [at, locals] of values.entries())
      for (const vector of vectors) write(wasm.get(locals[vector]), wasm.set(carried[at][vector]));
  };

  write(wasm.integer(INVALID_ADDRESS), wasm.load(0), wasm.set(invalid));
  setCarried(loop.carried.map(({ first }) => first));
  const before = body.splice(0);
  for (const { slot, value } of loop.stores) {
    const values = vectors.map((vector) => get(value, vector));
    for (const vector of vectors) write(addressIn(slot, false), values[vector], wasm.store(16 * vector));
  }
  for (const lane of loop.invalidWhen)
    for (const vector of vectors) write(get(lane, vector), wasm.get(invalid), wasm.operate("or"), wasm.set(invalid));
  setCarried(loop.carried.map(({ next }) => next));
  write(wasm.get(RECORD), wasm.integer(8 * loop.slots), wasm.addIntegers, wasm.set(RECORD));
  const repeated = wasm.repeat(body.splice(0), RECORD, END);
  for (const [at, { result }] of loop.carried.entries()) {
    if (result === undefined) continue;
    for (const vector of vectors)
      write(wasm.get(RESULT), wasm.get(carried[at][vector]), wasm.store(result + 16 * vector));
  }
  write(wasm.integer(INVALID_ADDRESS), wasm.get(invalid), wasm.store(0));
  return { locals, code: [...before, ...repeated, ...body] };
}
