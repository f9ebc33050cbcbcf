// Claims acceleration. For a death in year k, the amount b(T) and the date s(T) are replaced by their plain averages
// over that year: EPV = Σ P(death in year k) × mean b × v(mean s). For 1 paid at T, that is (1 + i)^½ × A.
import { discountTo } from "../../basis/discounting.js";
import type { Life } from "../../basis/life.js";
import { ELAPSED } from "../../compiler/slots.js";
import { refuse } from "../../diagnostics/error.js";
import { blame } from "../../diagnostics/fault.js";
import { convergedMean } from "../../distribution/horizon.js";
import type { Approximator, Model } from "../../model/model.js";
import type { PaymentContext } from "../../model/payments/payment-context.js";
import { type Piece, Profile } from "../../model/payments/profile.js";
import { Quadrature, TIME } from "../../numerics/quadrature.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT, periodsBefore } from "../../numerics/time.js";
import type { ExpectedPayment } from "../../runtime/period-totals.js";
import { flowName, refusePast } from "../../runtime/terms.js";

/** Claims acceleration: each single payment on death has its plain average amount and date over the year of death. */
export const ACCELERATION: Approximator = {
  pattern(unit, context) {
    if (unit.kind !== "exit" || unit.on !== "death" || unit.role === "apportionment") return undefined;
    if (unit.role === "undated") {
      const message = `The approximation \`claims-acceleration\` cannot apply: the \`discount\` of \`${unit.flow}\` gives no payment time to average.`;
      refuse("approximation", message, "Write the discount as `v^e`, where e is the time of payment.", unit.place);
    }
    return new AveragedProfile(unit, context);
  },
  mean(model, unit, p) {
    const profile = model.pattern(unit, p);
    if (!(profile instanceof AveragedProfile)) return undefined;
    const life = model.lifeOf(p);
    const worths = (horizon: number): number[] =>
      averagedPayments(model, profile, life, p[ELAPSED], horizon).map(({ worth }) => worth);
    return convergedMean(model, profile, life, p[ELAPSED], (horizon) => sumOf(worths(horizon)));
  },
  payments(model, unit, p, horizon, calendar) {
    const profile = model.pattern(unit, p);
    return profile instanceof AveragedProfile
      ? averagedPayments(model, profile, model.lifeOf(p), p[ELAPSED], horizon, calendar.frequency)
      : undefined;
  },
};

function averagedPayments(
  model: Model,
  profile: AveragedProfile,
  life: Life,
  elapsed: number,
  horizon: number,
  rowsAYear = 1,
): ExpectedPayment[] {
  const start = Math.max(elapsed, 0);
  const paid = (from: number, to: number, sum: number, time: number): ExpectedPayment[] => {
    const probability = sum === 0 ? 0 : life.deathsPaid(time, from, to) / life.inForce(start);
    if (probability === 0) return [];
    if (elapsed > 0 && time < elapsed - INSTANT) refusePast(profile.unit, time, elapsed);
    const amount = probability * sum;
    return [
      {
        time,
        closing: time > (from + to) / 2,
        probability,
        amount,
        worth: amount * discountTo(model.money, elapsed, time),
        from,
        to,
      },
    ];
  };
  const payments = profile
    .piecesBetween(start, horizon)
    .flatMap((year) => Array.from({ length: rowsAYear }, (_, row) => ({ year, row })))
    .flatMap(({ year, row }) => {
      const [from, to] = [
        Math.max(year.from + row / rowsAYear, start),
        Math.min(year.from + (row + 1) / rowsAYear, horizon),
      ];
      if (to <= from + INSTANT) return [];
      const sum = life.survival.mass(from, to) > 0 ? profile.amount(from, year.from) : 0;
      return paid(from, to, sum, sum === 0 ? 0 : profile.time(from, year.from));
    });
  const { tail, end } = profile;
  if (!tail || (elapsed > 0 && end <= elapsed + INSTANT && tail.time < elapsed - INSTANT)) return payments;
  return [...payments, ...paid(Math.max(end, start), Infinity, tail.amount, tail.time)];
}

class AveragedProfile extends Profile {
  override readonly frequency = 1;
  override readonly end: number;
  override readonly limit: number;
  private readonly exact: Profile;
  private readonly quadrature = new Quadrature();
  private readonly amounts: number[] = [];
  private readonly times: number[] = [];

  constructor(unit: Profile["unit"], context: PaymentContext) {
    super(unit, context);
    this.exact = new Profile(unit, context);
    this.end = Math.max(0, periodsBefore(this.exact.end, 1));
    this.limit = Math.max(this.end, this.exact.limit);
  }

  override amount(_: number, inside: number): number {
    const year = Math.floor(inside);
    this.amounts[year] ??= this.average(year, (t, within) => this.exact.amount(t, within));
    return this.amounts[year];
  }

  override time(_: number, inside: number): number {
    const year = Math.floor(inside);
    // The date moves with T even in a part of the year where nothing is paid.
    this.times[year] ??= this.average(year, (t) => this.exact.time(t, t), true);
    return this.times[year];
  }

  override piecesIn(year: number): readonly Piece[] {
    return [{ from: year, to: year + 1, smooth: false }];
  }

  private average(year: number, f: (t: number, inside: number) => number, moves = false): number {
    try {
      return this.exact.piecesIn(year).reduce((sum, { from, to, smooth }) => {
        const inside = (from + to) / 2;
        return (
          sum +
          (smooth || moves
            ? this.quadrature.integrate((t) => f(t, inside), TIME, from, to)
            : (to - from) * f(inside, inside))
        );
      }, 0);
    } catch (error) {
      return blame(error, flowName(this.unit), this.unit.place);
    }
  }
}
