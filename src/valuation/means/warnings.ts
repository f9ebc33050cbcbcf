import { isFlat } from "../../basis/discounting.js";
import type { Persistency } from "../../basis/persistency.js";
import type { Part, Program } from "../../compiler/program.js";
import { AGE, ELAPSED, SELECTED } from "../../compiler/slots.js";
import { warning } from "../../diagnostics/diagnostic.js";
import { INSTANT, isWhole } from "../../numerics/time.js";
import type { Plan } from "../payments/plan.js";
import type { Profile } from "../payments/profile.js";
import type { Insured } from "../policy/lives.js";
import { type BasisInUse, roundedSelectPeriod } from "../policy/mortality.js";

/** Closing a table matters when more than this share of lives get there. */
const NOTICEABLE = 1e-6;

export function warnOfAnnuityOnCurve({ annuityAmount }: Program, { money, warn }: BasisInUse): void {
  if (!annuityAmount || isFlat(money)) return;
  const message = `The flow \`${annuityAmount.name}\` pays an annuity-certain that is valued from time 0 of the curve, not from the date on which it is paid.`;
  const hint =
    "Write the instalments as streams, as `curtate list family-income` shows, or commute them at the contract's own rate.";
  warn(warning("annuity-on-curve", message, hint, annuityAmount.place));
}

export function warnOfClosing(
  { columns, mortality }: Insured,
  elapsed: number,
  furthest: number,
  basis: BasisInUse,
): void {
  const { survival } = columns.life;
  const { closing } = survival;
  if (!closing) return;
  const { time: closingTime, age: closingAge } = closing;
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

/** A select table moves on at birthdays, so a life issued between two is in its first year for less than a year. */
export function warnOfRoundedSelection({ mortality }: Insured, p: Float64Array, basis: BasisInUse): void {
  if (!Number.isNaN(p[SELECTED]) || isWhole(p[AGE])) return;
  if (Math.max(p[ELAPSED], 0) >= roundedSelectPeriod(mortality)) return;
  const message =
    "The age at issue is not whole, so the select table takes the life as selected at its last birthday, and selection wears off up to a year early.";
  const hint =
    "Write `select: anniversaries` in the basis, or use the table's own age basis, such as `age_basis: nearest` for a policy file with dates. To accept this, give `selected`.";
  basis.warn(warning("selection-rounded", message, hint, mortality.place));
}

export function hasOpenPremium({ parts, flows, units }: Program): boolean {
  return parts.some((part) => {
    const unit = units[part.unit];
    const until = unit.kind === "exit" ? undefined : unit.until.tree;
    return flows[part.flow].section === "premiums" && until?.kind === "number" && until.value === Infinity;
  });
}

/** `limits` holds each unit's last time. A missing `until` would otherwise spread a term's cost over a whole life. */
export function warnOfEndlessPremium({ parts, flows }: Program, limits: Float64Array, basis: BasisInUse): void {
  const isEndless = ({ unit }: Part): boolean => limits[unit] === Infinity;
  const benefits = parts.filter(({ flow }) => flows[flow].section === "benefits");
  const premium = parts.find((part) => flows[part.flow].section === "premiums" && isEndless(part));
  if (!premium || benefits.length === 0 || benefits.some(isEndless)) return;
  const { name, place } = flows[premium.flow];
  const message = `The premium \`${name}\` is paid for life, though every benefit ends.`;
  basis.warn(warning("endless-premium", message, "Give it an `until`, such as the term.", place));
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
