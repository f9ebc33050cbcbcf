// Arithmetic on lanes, each of which is one path. A condition is a mask of all ones or all zeros.
import type { VectorOperation } from "./wasm.js";

/** A value in each lane. `slot` is a place in the record of the date or step that is being worked on. */
export type Lane =
  | { readonly kind: "constant"; readonly value: number }
  /** A number that is the same on every path. */
  | { readonly kind: "hoisted"; readonly slot: number }
  /** A row of lanes at the slot's address, which for the economy is from the start of the tile. */
  | { readonly kind: "row"; readonly slot: number; readonly inTile: boolean }
  /** One of the values that the loop takes from one record to the next. */
  | { readonly kind: "carried"; readonly number: number }
  | { readonly kind: "operation"; readonly operation: VectorOperation; readonly args: readonly Lane[] };

type Operand = Lane | number;

export function laneOf(operand: Operand): Lane {
  return typeof operand === "number" ? { kind: "constant", value: operand } : operand;
}

export function op(operation: VectorOperation, ...args: Operand[]): Lane {
  return { kind: "operation", operation, args: args.map(laneOf) };
}

export function choose(condition: Lane, whenTrue: Operand, whenFalse: Operand): Lane {
  return op("select", whenTrue, whenFalse, condition);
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

function polynomial(x: Lane, coefficients: readonly number[]): Lane {
  return coefficients.map(laneOf).reduceRight((sum, coefficient) => op("+", op("*", sum, x), coefficient));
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
