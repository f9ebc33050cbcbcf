import type { Discounting } from "../basis/discounting.js";
import type { Assumptions, Program } from "../compiler/program.js";
import { refuse } from "../diagnostics/error.js";
import { flowName } from "../runtime/terms.js";

export function checkFlatRate({ flatRate }: Program, { interest, name }: Assumptions): void {
  if (!flatRate || interest.kind === "flat") return;
  const message = `\`${flatRate.name}\` needs a flat rate of interest, and the basis \`${name}\` has ${interest.kind === "deflator" ? "a deflator" : "a curve"}.`;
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
  if (!discountedAmount || money.fromIssue) return;
  refuse(
    "discount-in-amount",
    `The flow \`${discountedAmount.name}\` has \`v^e\` in its amount, which has no one meaning on a curve that starts at \`elapsed\`.`,
    "Keep `v^e` for `discount`, and write the contract's own rate in the amount, as in `1.03^K`.",
    discountedAmount.place,
  );
}
