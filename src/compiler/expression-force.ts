import type { Discounting } from "../basis/discounting.js";
import type { Force } from "../basis/laws.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { blame, Fault } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { Quadrature, TIME } from "../numerics/quadrature.js";
import { breaksOf } from "./breaks.js";
import { Encloser } from "./enclose.js";
import type { Compiled, Scope } from "./program.js";

const LIMITING_AGE = "For a limiting age, use `law: de-moivre` with `omega` and `alpha`.";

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
      return blame(error, "The force of mortality", place, `at age ${Number(age.toFixed(6))}`);
    }
  }

  function at(age: number, inside: number): number {
    return guarded(age, () => {
      const value = force.run(p, age, inside, money);
      if (value >= 0 && value < Infinity) return value;
      const hint = `It must be a finite number, and not negative. ${LIMITING_AGE}`;
      throw new Fault("bad-force", `is ${Number.isFinite(value) ? shown(value) : "not a finite number"}`, hint);
    });
  }

  return {
    omega: Infinity,
    at,
    hazard(age, span) {
      const [inside, end] = [age + span / 2, age + span];
      if (end === age) return span * at(age, inside);
      try {
        // Scaled back to the span, whose last digits were lost when it was added to the age.
        return (quadrature.integrate((within) => at(within, inside), TIME, age, end) * span) / (end - age);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        const message = `The force of mortality grows without bound between ages ${shown(age)} and ${shown(end)}.`;
        return refuse("bad-force", message, LIMITING_AGE, place);
      }
    },
    breakAfter: (from, to) => guarded(from, () => breaksOf(encloser, force.tree, from, to)[0] ?? to),
  };
}
