// Arithmetic on polynomials in the time s since a cell's start, done on source text, so that each coefficient is a
// variable and one that is known to be 0 or 1 costs nothing.
import { minus, type Phase, plus, type Source, times } from "./source.js";

/** The source of each coefficient, from the constant up. */
export type Polynomial = readonly string[];

/** Products are cut here. Every factor has converged well before, so what is dropped is below rounding. */
const HIGHEST_DEGREE = 14;

export const ONE: Polynomial = ["1"];

export function sum(...terms: readonly Polynomial[]): Polynomial {
  const length = Math.max(1, ...terms.map((term) => term.length));
  return Array.from({ length }, (_, j) => plus(...terms.map((term) => term[j] ?? "0")));
}

export function difference(a: Polynomial, b: Polynomial): Polynomial {
  return Array.from({ length: Math.max(a.length, b.length) }, (_, j) => minus(a[j] ?? "0", b[j] ?? "0"));
}

export function scaled(a: Polynomial, factor: string): Polynomial {
  return a.map((coefficient) => times(factor, coefficient));
}

/** The coefficient of s^degree in a product. */
export function productTerm(a: Polynomial, b: Polynomial, degree: number): string {
  return plus(
    ...a.flatMap((coefficient, j) => (j <= degree && degree - j < b.length ? times(coefficient, b[degree - j]) : [])),
  );
}

/** Each factor's coefficients should be variables, since each is printed many times. */
export function product(a: Polynomial, b: Polynomial): Polynomial {
  const length = Math.min(a.length + b.length - 1, HIGHEST_DEGREE + 1);
  return Array.from({ length }, (_, degree) => productTerm(a, b, degree));
}

export function derivative(a: Polynomial): Polynomial {
  return a.length === 1 ? ["0"] : a.slice(1).map((coefficient, j) => times(String(j + 1), coefficient));
}

/** The integral from the cell's start. */
export function integral(a: Polynomial): Polynomial {
  return ["0", ...a.map((coefficient, j) => times(String(1 / (j + 1)), coefficient))];
}

/** A long polynomial is taken as its even and its odd terms, whose two chains the processor works on together. */
export function valueAt(a: Polynomial, s: string): string {
  if (a.length < 6) return a.reduceRight((higher, coefficient) => plus(coefficient, times(s, higher)), "0");
  const [even, odd] = [0, 1].map((parity) =>
    valueAt(
      a.filter((_, j) => j % 2 === parity),
      `(${s} * ${s})`,
    ),
  );
  return plus(even, times(s, odd));
}

/** The code that makes the variables of p(s) those of p(s + by), by Horner's rule over and over. */
export function moveOrigin(variables: Polynomial, by: string): string {
  const degree = variables.length - 1;
  const rounds = variables
    .slice(1)
    .map((_, done) =>
      Array.from(
        { length: degree - done },
        (_, step) => `${variables[degree - step - 1]} += ${by} * ${variables[degree - step]};`,
      ),
    );
  return rounds.map((round) => round.join(" ")).join("\n");
}

/** A condition that holds unless the polynomial is zero throughout. */
export function isNotZero(a: Polynomial): string {
  const tests = a.filter((coefficient) => coefficient !== "0").map((coefficient) => `${coefficient} !== 0`);
  return tests.length === 0 ? "false" : `(${tests.join(" || ")})`;
}

export function fromArray(array: string, degree: number, first = 0): Polynomial {
  return Array.from({ length: degree + 1 }, (_, j) => `${array}[${first + j}]`);
}

/** Gives each coefficient that needs working out a variable of its own, which is set in `phase`. */
export function stored(source: Source, phase: Phase, hint: string, a: Polynomial): Polynomial {
  const name = source.name(hint);
  const assignments: string[] = [];
  const variables = a.map((coefficient, j) => {
    if (/^[\d.e-]+$/.test(coefficient) || /^[\w$]+_\d+$/.test(coefficient)) return coefficient;
    const variable = source.variable(`${name}_${j}`);
    assignments.push(`${variable} = ${coefficient};`);
    return variable;
  });
  source.add(phase, assignments.join(" "));
  return variables;
}
