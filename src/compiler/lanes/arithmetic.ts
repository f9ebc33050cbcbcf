// Arithmetic on lanes, each of which is one path. A condition is a mask of all ones or all zeros.
import type { VectorOperation } from "./wasm.js";

/** A value in each lane. `slot` is a place in the record of the date or step that is being worked on. */
export type Lane =
  | { readonly kind: "constant"; readonly value: number }
  /** A number that is the same on every path. */
  | { readonly kind: "hoisted"; readonly slot: number }
  | Row
  | { readonly kind: "operation"; readonly operation: VectorOperation; readonly args: readonly Lane[] };

/** Lanes in memory. */
export type Row =
  /** It is `offset` bytes after the slot's address, which for the economy is from the start of the tile. */
  | { readonly kind: "row"; readonly slot: number; readonly inTile: boolean; readonly offset?: number }
  /** One of the rows that the loops take from one record to the next. */
  | { readonly kind: "carried"; readonly number: number };

type Operand = Lane | number;

export function laneOf(operand: Operand): Lane {
  return typeof operand === "number" ? { kind: "constant", value: operand } : operand;
}

export function op(operation: VectorOperation, ...args: Operand[]): Lane {
  return { kind: "operation", operation, args: args.map(laneOf) };
}

/** Whether it is the same in every lane, and so is worked out once for each record. */
export function isUniform(lane: Lane): boolean {
  return lane.kind === "operation" ? lane.args.every(isUniform) : lane.kind === "constant" || lane.kind === "hoisted";
}

export function choose(condition: Lane, whenTrue: Operand, whenFalse: Operand): Lane {
  const [a, b] = [laneOf(whenTrue), laneOf(whenFalse)];
  return isUniform(a) && isUniform(b) ? firstOf([[condition, a]], b) : op("select", a, b, condition);
}

/**
 * The value of the first case whose condition holds. Where values are uniform, and the conditions are bands of one lane,
 * each case takes two operations: a `select` takes three.
 */
export function firstOf(cases: readonly (readonly [condition: Lane, value: Lane])[], otherwise: Lane): Lane {
  const values = [...cases.map(([, value]) => value), otherwise];
  const nested = values.every(isUniform) && nestedBands(cases.map(([condition]) => condition));
  if (!nested) return cases.reduceRight((rest, [condition, value]) => choose(condition, value, rest), otherwise);
  const change = (at: number): Lane => op("and", nested[at], op("xor", values[at], values[at + 1]));
  return cases.reduceRight((rest, _, at) => op("xor", rest, change(at)), otherwise);
}

/** If all compare one lane with uniform limits in the same way: for each, whether it or an earlier one holds. */
function nestedBands([first, ...later]: readonly Lane[]): Lane[] | undefined {
  if (later.length === 0) return [first];
  if (first.kind !== "operation" || (first.operation !== "less" && first.operation !== "atMost")) return undefined;
  const side = isUniform(first.args[1]) ? 1 : 0;
  const compared = first.args[1 - side];
  const nested: Lane[] = [];
  let limit: Lane | undefined;
  for (const each of [first, ...later]) {
    if (each.kind !== "operation" || each.operation !== first.operation) return undefined;
    if (each.args[1 - side] !== compared || !isUniform(each.args[side])) return undefined;
    limit = limit ? op(side === 1 ? "max" : "min", limit, each.args[side]) : each.args[side];
    nested.push(side === 1 ? op(first.operation, compared, limit) : op(first.operation, limit, compared));
  }
  return nested;
}

/** ln 2 in two parts, the first of which can be multiplied by an exponent without rounding. */
const LN2_HIGH = Math.round(Math.LN2 * 2 ** 32) / 2 ** 32;
const LN2_LOW = Math.LN2 - LN2_HIGH + 2.3190468138462996e-17;
/** Added to a small whole number, it leaves that number in the lowest bits. */
const TWO_TO_52 = 2 ** 52;
const EXPONENT_BIAS = 1023;
/** Its bits are those of the fraction alone. */
const FRACTION_MASK = 2 ** -1022 - 2 ** -1074;

/** `exponential` holds within this size of argument. */
export const LARGEST_EXPONENT = 700;
/** `logarithm` holds from here on. */
export const LEAST_NORMAL = 2 ** -1022;

/** By Estrin's scheme, whose products do not wait for each other as those of Horner's do. */
export function polynomial(x: Lane, coefficients: readonly Operand[]): Lane {
  if (coefficients.length === 1) return laneOf(coefficients[0]);
  const pairs = coefficients.flatMap((low, at) =>
    at % 2 === 1 ? [] : at + 1 < coefficients.length ? op("+", low, op("*", coefficients[at + 1], x)) : low,
  );
  return polynomial(op("*", x, x), pairs);
}

/** e^x = 2^n e^r, with |r| ≤ ln 2 / 2, where the Taylor series to r^13 leaves out less than 1e-17. */
export function exponential(x: Lane): Lane {
  const n = op("nearest", op("*", x, Math.LOG2E));
  const r = op("-", op("-", x, op("*", n, LN2_HIGH)), op("*", n, LN2_LOW));
  const coefficients = [1];
  for (let j = 1; j <= 13; j++) coefficients.push(coefficients[j - 1] / j);
  return op("*", polynomial(r, coefficients), op("shiftUp", op("+", n, TWO_TO_52 + EXPONENT_BIAS)));
}

/** ln x = n ln 2 + 2 (s + s³/3 + …), where x = 2^n m with m within √2 of 1, and s = (m - 1) / (m + 1). */
export function logarithm(x: Lane): Lane {
  const exponent = op("-", op("or", op("shiftDown", x), TWO_TO_52), TWO_TO_52 + EXPONENT_BIAS);
  const fraction = op("or", op("and", x, FRACTION_MASK), 1);
  const isLarge = op("less", Math.SQRT2, fraction);
  const m = choose(isLarge, op("*", fraction, 0.5), fraction);
  const n = op("+", exponent, op("and", isLarge, 1));
  const s = op("/", op("-", m, 1), op("+", m, 1));
  const series = polynomial(
    op("*", s, s),
    Array.from({ length: 11 }, (_, j) => 2 / (2 * j + 1)),
  );
  return op("+", op("*", n, LN2_HIGH), op("+", op("*", s, series), op("*", n, LN2_LOW)));
}

/** For a small whole exponent, by squaring. */
export function wholePower(base: Lane, exponent: number): Lane {
  if (exponent === 1) return base;
  const half = wholePower(op("*", base, base), exponent >> 1);
  return exponent & 1 ? op("*", half, base) : half;
}
