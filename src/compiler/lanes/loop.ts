// A loop over one policy's records, for one tile of paths. A record is of one date or step. It holds all that is the
// same on every path, in slots of 8 bytes: numbers, and the addresses of the rows of lanes to read and write.
//
// Each record's numbers are loaded once, and then serve all the tile's vectors. No vector waits for another, and what a
// vector takes from one record to the next is in memory, which leaves the registers to those numbers.
import { isUniform, type Lane, type Row } from "./arithmetic.js";
import { type Code, type WasmFunction, wasm } from "./wasm.js";

/** It divides the usual counts of paths, and a row is a whole number of cache lines. */
export const LANES = 40;
export const ROW_BYTES = 8 * LANES;
const VECTOR_BYTES = 16;

/** The memory starts with a mask of the lanes that have no valid value. Then come the carried rows, and the constants. */
export const INVALID_ADDRESS = 0;
export const carriedAddress = (number: number): number => ROW_BYTES * (1 + number);

/** The addresses of the first record, of the end, and of the tile's economy. */
export type RunLoop = (record: number, end: number, tile: number) => void;
export const PARAMETERS = 3;
const [RECORD, END, TILE] = [0, 1, 2];

/** Vectors are written out one after another while they come to no more locals than this. The rest is an inner loop. */
const MOST_UNROLLED = 1000;
const UNROLLINGS = [LANES / 2, 4, 2];

export interface Loop {
  readonly slots: number;
  /** They are made in order. A carried lane is still its row's value from before the record. */
  readonly stores: readonly { readonly into: Row; readonly value: Lane }[];
  /** Conditions under which a lane has no valid value. If any holds, the JavaScript pass values the policy instead. */
  readonly invalidWhen: readonly Lane[];
  /** Carried rows. After each record, each is copied to the address in the slot of its own number, unless that is 0. */
  readonly copied?: readonly number[];
}

/** The numbers that loops need to find in memory, from `address` on. */
export interface Constants {
  readonly address: number;
  readonly values: number[];
}

/** It adds the loop's constants to `constants`. */
export function functionOf(loop: Loop, constants: Constants): WasmFunction {
  const single = unrolled(loop, constants, 1);
  const vectors = UNROLLINGS.find((each) => each * single.locals.length <= MOST_UNROLLED);
  return vectors ? unrolled(loop, constants, vectors) : single;
}

function unrolled(loop: Loop, constants: Constants, vectors: number): WasmFunction {
  const locals: ("integer" | "vector")[] = [];
  const declare = (type: "integer" | "vector"): number => PARAMETERS + locals.push(type) - 1;
  const invalid = declare("vector");
  const hasInnerLoop = vectors * VECTOR_BYTES < ROW_BYTES;
  /** The inner loop's place in a row. */
  const place = declare("integer");
  const forRecord: Code[] = [wasm.integer(0), wasm.set(place)];
  const forVectors: Code[] = [];
  const assign = (into: Code[], type: "integer" | "vector", ...code: Code[]): Code => {
    const local = declare(type);
    into.push(...code, wasm.set(local));
    return wasm.get(local);
  };

  const addresses = new Map<number, Code>();
  const addressOf = (row: Row, vector: number): [base: Code, offset: number] => {
    if (row.kind === "carried") return [wasm.get(place), carriedAddress(row.number) + VECTOR_BYTES * vector];
    if (!addresses.has(row.slot)) {
      const fromTile = row.inTile ? [wasm.get(TILE), wasm.addIntegers] : [];
      const start = assign(forRecord, "integer", wasm.get(RECORD), wasm.loadInteger(8 * row.slot), ...fromTile);
      addresses.set(row.slot, assign(forVectors, "integer", start, wasm.get(place), wasm.addIntegers));
    }
    return [addresses.get(row.slot) as Code, (row.offset ?? 0) + VECTOR_BYTES * vector];
  };

  const uniform = new Map<Lane, Code>();
  const own = new Map<Lane | number, Code>();
  const get = (lane: Lane, vector: number): Code => {
    const key = lane.kind === "carried" ? lane.number : lane;
    const known = uniform.get(lane) ?? own.get(key);
    if (known) return known;
    const isShared = isUniform(lane);
    const value = assign(isShared ? forRecord : forVectors, "vector", ...codeOf(lane, vector));
    if (isShared) uniform.set(lane, value);
    else own.set(key, value);
    return value;
  };
  const codeOf = (lane: Lane, vector: number): Code[] => {
    if (lane.kind === "constant") return [wasm.integer(0), wasm.loadBoth(constantAddress(constants, lane.value))];
    if (lane.kind === "hoisted") return [wasm.get(RECORD), wasm.loadBoth(8 * lane.slot)];
    if (lane.kind === "operation") return [...lane.args.map((arg) => get(arg, vector)), wasm.operate(lane.operation)];
    const [base, offset] = addressOf(lane, vector);
    return [base, wasm.load(offset)];
  };

  for (let vector = 0; vector < vectors; vector++) {
    own.clear();
    for (const { into, value } of loop.stores) {
      const stored = get(value, vector);
      if (into.kind === "carried") get(into, vector);
      const [base, offset] = addressOf(into, vector);
      forVectors.push(base, stored, wasm.store(offset));
    }
    for (const lane of loop.invalidWhen)
      forVectors.push(get(lane, vector), wasm.get(invalid), wasm.operate("or"), wasm.set(invalid));
  }
  const row = hasInnerLoop
    ? wasm.repeat(forVectors.flat(), place, vectors * VECTOR_BYTES, wasm.integer(ROW_BYTES))
    : forVectors.flat();
  const copies = (loop.copied ?? []).map((number) => copyOf(number, declare("integer")));
  const code = [
    ...[wasm.integer(INVALID_ADDRESS), wasm.load(0), wasm.set(invalid)],
    wasm.repeat([...forRecord, row, ...copies].flat(), RECORD, 8 * loop.slots, wasm.get(END)),
    ...[wasm.integer(INVALID_ADDRESS), wasm.get(invalid), wasm.store(0)],
  ];
  return { locals, code: code.flat() };
}

function constantAddress({ address, values }: Constants, value: number): number {
  const known = values.findIndex((other) => Object.is(other, value));
  return address + 8 * (known < 0 ? values.push(value) - 1 : known);
}

/** It keeps the address in the local `into`. */
function copyOf(number: number, into: number): Code {
  const moves = Array.from({ length: ROW_BYTES / VECTOR_BYTES }, (_, vector) => [
    ...[wasm.get(into), wasm.integer(0)],
    ...[wasm.load(carriedAddress(number) + VECTOR_BYTES * vector), wasm.store(VECTOR_BYTES * vector)],
  ]);
  return [wasm.get(RECORD), wasm.loadInteger(8 * number), wasm.set(into), wasm.unlessZero(into, moves.flat(2))].flat();
}
