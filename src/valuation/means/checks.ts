import { type Discounting, isFlat } from "../../basis/discounting.js";
import type { Persistency } from "../../basis/persistency.js";
import { YearlySurvival } from "../../basis/yearly-survival.js";
import type { Assumptions, Program } from "../../compiler/program.js";
import { warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { INSTANT } from "../../numerics/time.js";
import type { Plan } from "../payments/plan.js";
import type { Profile } from "../payments/profile.js";
import { flowName } from "../payments/setting.js";
import type { Insured } from "../policy/lives.js";
import type { BasisInUse } from "../policy/mortality.js";

/** Closing a table matters when more than this share of lives get there. */
const NOTICEABLE = 1e-6;

export function checkFlatRate({ flatRate }: Program, { interest, name }: Assumptions): void {
  if (!flatRate || interest.kind === "flat") return;
  const message = `\`${flatRate.name}\` needs a flat rate of interest, and the basis \`${name}\` has a curve.`;
  refuse(
    "needs-flat-rate",
    message,
    "Write `v^e` for a payment at time e, which works on any curve, or use a flat rate.",
    flatRate.place,
  );
}

/** Refuses a discount from which no payment time could be read. `need` is what calls for one. */
export function checkDated({ units }: Program, need: string): void {
  const undated = units.find((unit) => unit.kind === "exit" && unit.role === "undated");
  if (!undated) return;
  refuse(
    "no-payment-time",
    `${flowName(undated)} has a \`discount\` that gives no payment time, and ${need} cannot do without one.`,
    "Write the discount as `v^e`, where e is the time of payment, and move other factors to the benefit. Write an annuity as a stream, with `per_year`.",
    undated.place,
  );
}

export function checkElapsed(program: Program, money: Discounting): void {
  checkDated(program, "`elapsed`");
  const { discountedAmount } = program;
  if (!discountedAmount || isFlat(money)) return;
  refuse(
    "discount-in-amount",
    `The flow \`${discountedAmount.name}\` has \`v^e\` in its amount, which has no one meaning on a curve that starts at \`elapsed\`.`,
    "Keep `v^e` for `discount`, and write the contract's own rate in the amount, as in `1.03^K`.",
    discountedAmount.place,
  );
}

export function warnOfClosing(
  { columns, mortality }: Insured,
  elapsed: number,
  furthest: number,
  basis: BasisInUse,
): void {
  const { survival } = columns.life;
  if (mortality.close || !(survival instanceof YearlySurvival)) return;
  const { closingTime, closingAge } = survival;
  if (furthest <= closingTime + INSTANT || survival.alive(closingTime) <= NOTICEABLE * survival.alive(elapsed)) return;
  const message = `The table ends with a q below 1, so it is closed with q = 1 at age ${closingAge}, which some lives reach.`;
  basis.warn(
    warning(
      "table-closed",
      message,
      "Use a table that runs to a later age, or accept this with `close: true`.",
      mortality.place,
    ),
  );
}

export function warnOfPreemption(
  pattern: Plan | Profile,
  persistency: Persistency,
  elapsed: number,
  basis: BasisInUse,
): void {
  if (pattern.kind === "plan" || !pattern.tail) return;
  const { time } = pattern.tail;
  if (time <= Math.max(elapsed, 0) + INSTANT) return;
  const decrement = pattern.setting.decrements.find((_, at) => persistency.jump(at, time) > 0);
  if (!decrement) return;
  const message = `Exits by \`${decrement.name}\` fall at the same instant as the payment of \`${pattern.unit.flow}\`, and come before it.`;
  const hint = `If a policy that reaches maturity is always paid, write \`decrements: { ${decrement.name}: { until: n } }\`, with n its term.`;
  basis.warn(warning("exit-before-maturity", message, hint, pattern.unit.place));
}
