// How a payment over time depends on T, and the Piece that finds its breaks and fits it while the pass runs.
import { isFlat } from "../../basis/discounting.js";
import { apply, constant, type Expr, isNumber } from "../../expression/tree.js";
import { isFrequency } from "../../numerics/time.js";
import { degreeInTime, moves, readsOnlyParameters } from "../analysis/clocks.js";
import { type Turn, turnsOf } from "../analysis/turns.js";
import { ELAPSED, FREQUENCY } from "../slots.js";
import type { PassWriter } from "./pass-writer.js";
import type { Polynomial } from "./polynomial.js";
import { lines } from "./source.js";

/** One unit's payments over time. Each string is source text. */
export interface Spread {
  readonly unit: number;
  readonly amount: Expr;
  /** The date of payment, over T, K and J. */
  readonly date: Expr;
  readonly frequency: string;
  /** Nothing is paid outside these times. */
  readonly from: string;
  readonly end: string;
  /** The density over the cell, which `weight` multiplies. */
  readonly density: Polynomial;
  readonly weight: string;
  /** For a payment on death that may be dated before it: the density as if there were no exits. */
  readonly withoutExits?: Polynomial;
  /** The checks on a payment's `date`, for an exit as late as `exit`. */
  checkDate?(date: string, exit: string): string;
}

export interface Form {
  /** `now` where the date is T, `level` where it moves only in steps, and otherwise `moving`. */
  readonly dated: "now" | "level" | "moving";
  readonly isSmooth: boolean;
  /** Where the date is so many years after T, and only its discount factor matters. It is then taken as `now`. */
  readonly delay?: number;
  /** Where the amount is a polynomial in time: its degree. */
  readonly degree?: number;
  /** The name of the Piece that finds its breaks, where they are not just its periods' ends. */
  readonly piece?: string;
  /** Without one: how many times a year it also steps, as an account does. */
  readonly steps?: readonly number[];
}

export function formOf(writer: PassWriter, spread: Spread): Form {
  const { source, layout } = writer;
  const { amount, date, unit } = spread;
  const delay = writer.byPeriod || writer.steps || spread.withoutExits ? undefined : delayOf(date);
  const dated = delay || (date.kind === "variable" && date.name === "T") ? "now" : moves(date) ? "moving" : "level";
  const isSmooth = moves(amount) || dated === "moving";
  // The date is evaluated only where something is paid.
  const guard =
    amount.kind === "apply" && amount.operator === "if" && isNumber(amount.args[2], 0) ? amount.args[0] : undefined;
  const turns = turnsOf([amount, guard ? apply("if", guard, date, constant(0)) : date], layout.money);
  const steps = turns?.map(stepsPerYear);
  if (!isSmooth && steps?.every((perYear) => perYear !== undefined))
    return { dated, isSmooth, delay, steps: [...new Set(steps)] };

  const origin = writer.origin === "0" ? "0" : `p[${ELAPSED}]`;
  const worth = `(p, t, inside, money) => { const amount = ${writer.print(amount)}; if (amount === 0) return 0;
    const date = ${writer.print(date)}; t = inside;
    return amount * ${writer.interest}.discount(date - ${origin}, ${writer.print(date)} - ${origin}); }`;
  const functions =
    dated === "moving" ? [worth, ...(writer.byPeriod ? [writer.kernel(amount)] : [])] : [writer.kernel(amount)];
  const turnText = (when: Expr | undefined, gap: string, levelAfter: string): string =>
    `{ ${when ? `guard: ${writer.kernel(apply("if", when, constant(1), constant(0)))}, ` : ""}gap: ${gap}, levelAfter: ${levelAfter} }`;
  const ofDate = (value: (date: string) => string, levelAfter: string): string =>
    turnText(guard, `(p, t, inside, money) => ${value(`(${writer.print(date)})`)}`, levelAfter);
  const dateTurns = [
    !isFlat(writer.kind.interest) &&
      ofDate((own) => `${own} - ${origin}`, `(time) => ${writer.interest}.knotAfter(time)`),
    writer.byPeriod && ofDate((own) => `(${own} - totals.start) * totals.frequency`, WHOLE),
    ...(spread.withoutExits
      ? layout.exits.map(({ rate }) => ofDate((own) => `${own} * ${rate.frequency ?? 1}`, WHOLE))
      : []),
    spread.withoutExits && ofDate((own) => `${own} - t`, ZERO),
  ];
  const all = [
    ...(turns ?? []).map((turn) => turnText(turn.guard, writer.kernel(turn.gap), levelsOf(writer, turn))),
    ...(dated === "moving" ? dateTurns.filter(Boolean) : []),
  ];
  const search = turns ? "" : `, search: (p, time) => ${source.use("layout", layout)}.breakAfter(${unit}, p, time)`;
  const degree = isSmooth && dated !== "moving" ? degreeInTime(amount) : undefined;
  const fitted = dated === "moving" ? [amount, date] : [amount];
  const isShared =
    isSmooth &&
    degree === undefined &&
    fitted.every(readsOnlyParameters) &&
    (dated !== "moving" || isFlat(writer.kind.interest));
  const fitting = lines(
    writer.steps && "isNeverRough: true,",
    degree !== undefined && `degree: ${degree},`,
    isShared && `slots: [${[FREQUENCY, ...layout.program.slotsRead(fitted)]}],`,
  );
  const piece = source.name("piece");
  source.add(
    "preamble",
    `const ${piece} = new Piece({ functions: [${functions.join(", ")}], moves: ${isSmooth}, ${fitting} turns: [${all.join(", ")}]${search} }, money);`,
  );
  return { dated, isSmooth, delay, degree, piece };
}

/** The c of a date that is T + c, where that is a positive number. */
function delayOf(date: Expr): number | undefined {
  if (date.kind !== "apply" || date.operator !== "+") return undefined;
  const delay = date.args.find((arg) => arg.kind === "number");
  const isAfterExit = date.args.some((arg) => arg.kind === "variable" && arg.name === "T");
  return isAfterExit && delay && delay.value > 0 && delay.value < Infinity ? delay.value : undefined;
}

/** The m of a turn that is `floor(T * m)`. */
function stepsPerYear({ gap, levels }: Turn): number | undefined {
  if (levels !== "whole" || gap.kind !== "apply" || gap.operator !== "*") return undefined;
  const [time, perYear] = gap.args;
  const isRegular = time.kind === "variable" && perYear.kind === "number" && isFrequency(perYear.value);
  return isRegular ? perYear.value : undefined;
}

const WHOLE = "(value) => Math.floor(value) + 1";
const ZERO = "(value) => (value < 0 ? 0 : Infinity)";

function levelsOf({ layout }: PassWriter, { levels }: Turn): string {
  if (typeof levels === "object")
    return `(value, p) => ${layout.program.printBreakAfter(levels.of, levels.key, "value")}`;
  return { zero: ZERO, whole: WHOLE, knots: "(time) => money.knotAfter(time)" }[levels];
}
