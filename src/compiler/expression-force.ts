import type { Discounting } from "../basis/discounting.js";
import type { Force } from "../basis/laws.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { blame, Fault, shown } from "../diagnostics/fault.js";
import { Quadrature, TIME } from "../numerics/quadrature.js";
import { breaksOf } from "./breaks.js";
import { Encloser } from "./enclose.js";
import type { Compiled, Scope } from "./program.js";

/** A force of mortality that a basis gives as an expression. It follows whatever policy `p` holds. */
export function expressionForce(
  force: Compiled,
  scope: Scope,
  p: Float64Array,
  money: Discounting,
  place: Place,
): Force {
  const encloser = new Encloser(scope, p, money);
  const quadrature = new Quadrature();

  function guarded(age: number, compute: () => number): number {
    try {
      return compute();
    } catch (error) {
      return blame(error, "The force of mortality", place, `at age ${shown(Math.fround(age))}`);
    }
  }

  function at(age: number, inside: number): number {
    return guarded(age, () => {
      const value = force.run(p, age, inside, money);
      if (value >= 0 && value < Infinity) return value;
      const hint = "It must be a finite number, and not negative. For a limiting age, use `law: de-moivre`.";
      throw new Fault("bad-force", `is ${Number.isFinite(value) ? shown(value) : "not a finite number"}`, hint);
    });
  }

  return {
    omega: Infinity,
    at,
    hazard(age, span) {
      // Integrating over the span, not over ages, keeps the digits of a short one.
      const inside = age + span / 2;
      return guarded(age, () => quadrature.integrate((gone) => at(age + gone, inside), TIME, 0, span));
    },
    breakAfter: (from, to) => guarded(from, () => breaksOf(encloser, force.tree, from, to)[0] ?? to),
  };
}
