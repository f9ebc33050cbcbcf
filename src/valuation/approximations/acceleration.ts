import type { Unit } from "../../compiler/program.js";
import { refuse } from "../../diagnostics/error.js";
import { blame } from "../../diagnostics/fault.js";
import { Quadrature, TIME } from "../../numerics/quadrature.js";
import { periodsBefore } from "../../numerics/time.js";
import { exactSchedule } from "../means/model.js";
import { ProfileSchedule } from "../means/profile-schedule.js";
import type { Schedule } from "../means/schedule.js";
import { type Levels, levelsOf } from "../payments/outline.js";
import { type Piece, Profile } from "../payments/profile.js";
import { flowName, type Setting } from "../payments/setting.js";

const QUADRATURE = new Quadrature();

/** Claims acceleration: each single payment on death has its plain average amount and date over the year of death. */
export function acceleratedSchedule(unit: Unit, setting: Setting): Schedule {
  if (unit.kind !== "exit" || unit.on !== "death" || unit.role === "apportionment") return exactSchedule(unit, setting);
  if (unit.role === "undated") {
    const message = `The approximation \`claims-acceleration\` cannot apply: the \`discount\` of \`${unit.flow}\` gives no payment time to average.`;
    refuse("approximation", message, "Write the discount as `v^e`, where e is the time of payment.", unit.place);
  }
  return new ProfileSchedule(new AveragedProfile(unit, setting));
}

class AveragedProfile extends Profile {
  override readonly frequency = 1;
  override readonly end: number;
  override readonly limit: number;
  private readonly exact: Profile;
  private readonly amounts: number[] = [];
  private readonly times: number[] = [];

  constructor(unit: Profile["unit"], setting: Setting) {
    super(unit, setting);
    this.exact = new Profile(unit, setting);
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

  override levelsIn(year: number): Levels {
    return levelsOf(this.piecesIn(year), this, (t) => {
      const amount = this.amount(t, t);
      return { amount, time: amount === 0 ? 0 : this.time(t, t) };
    });
  }

  private average(year: number, f: (t: number, inside: number) => number, moves = false): number {
    try {
      return this.exact.piecesIn(year).reduce((sum, { from, to, smooth }) => {
        const inside = (from + to) / 2;
        return (
          sum +
          (smooth || moves
            ? QUADRATURE.integrate((t) => f(t, inside), TIME, from, to)
            : (to - from) * f(inside, inside))
        );
      }, 0);
    } catch (error) {
      return blame(error, flowName(this.unit), this.unit.place);
    }
  }
}
