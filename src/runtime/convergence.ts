// When to stop following a life that has no last age. Stage s ends once the discounted chance of survival is below
// 10^-(16 + 8s), and the pass stops when no mean has moved by more than 1e-13 of itself since the stage before.
import { refuse } from "../diagnostics/error.js";
import { LONGEST } from "../numerics/time.js";
import { flowName, type Subject } from "./terms.js";

export const STAGES = 30;
export const SETTLED = 1e-13;

export function levelOfStage(stage: number): number {
  return 10 ** -(16 + 8 * stage);
}

export class Convergence {
  stage = 0;
  /** The pass calls `hasSettled` once the discounted chance of survival is below this. */
  level = 0;
  private readonly payments: readonly Subject[];
  private readonly means: Float64Array;
  private readonly before: Float64Array;
  private reached = 0;
  private lastChange = 0;
  private rises = 0;
  /** The payment whose mean moved most in the last stage. */
  private moving = 0;

  constructor(payments: readonly Subject[], means: Float64Array) {
    this.payments = payments;
    this.means = means;
    this.before = new Float64Array(means.length);
  }

  restart(): void {
    this.stage = this.rises = this.moving = 0;
    this.level = 1e-16;
    this.lastChange = Infinity;
  }

  /** `surviving` is the chance of survival to `time`, not discounted. */
  hasSettled(time: number, surviving: number): boolean {
    const { means, before, stage } = this;
    // A figure still moving by the third stage is not shrinking under discounting, so it must settle as survival falls.
    const earliest = stage >= 2 && surviving > this.level ? 2 * this.reached : this.reached + 1;
    if (stage > 0 && time < Math.min(earliest, LONGEST)) return false;
    let change = -1;
    for (let unit = 0; unit < means.length; unit++) {
      const own = stage === 0 ? Math.abs(means[unit]) : Math.abs(means[unit] - before[unit]);
      if ((stage > 0 && own <= SETTLED * Math.abs(means[unit])) || own <= change) continue;
      change = own;
      this.moving = unit;
    }
    if (stage > 0 && change < 0) return true;
    this.rises = stage > 0 && change >= this.lastChange ? this.rises + 1 : 0;
    if (this.rises === 4 || ++this.stage === STAGES || time >= LONGEST || !(change < Infinity)) this.refuse();
    before.set(means);
    this.lastChange = stage > 0 ? change : Infinity;
    this.reached = time;
    this.level = levelOfStage(this.stage);
    return false;
  }

  refuse(payment: Subject = this.payments[this.moving]): never {
    const message = `${flowName(payment)} has an expectation that does not converge.`;
    const cause = `Interest and mortality do not wear its payments down within ${LONGEST} years.`;
    return refuse("no-convergence", message, `${cause} Slow their growth, or give them an end.`, payment.place);
  }
}
