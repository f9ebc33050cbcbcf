import { Encloser } from "../../compiler/analysis/enclose.js";
import { shown } from "../../diagnostics/words.js";
import { argsOf, type Expr, ROUNDINGS, reads } from "../../expression/tree.js";
import type { InstalmentPlan } from "../../model/payments/instalment-plan.js";
import type { Piece, Profile } from "../../model/payments/profile.js";
import { ORDER } from "../../numerics/gauss.js";
import { distinctInstants, INSTANT, isWhole } from "../../numerics/time.js";
import type { ExitPayment } from "../../product/core.js";

/** How one lowered payment is valued, in words. */
export interface PaymentMethod {
  readonly method: string;
  readonly variesWith: string;
  readonly ends: string;
  /** The times at which the payment starts, stops, jumps or bends, other than by a step of K, J or k. */
  readonly breaks: readonly number[];
}

/** The part of a lifetime that was valued. `reason` says why it stops, for a payment with no end of its own. */
export interface ValuedSpan {
  readonly start: number;
  readonly horizon: number;
  readonly reason: string;
}

export function paymentMethodOf(pattern: InstalmentPlan | Profile, span: ValuedSpan): PaymentMethod {
  const method = pattern.kind === "plan" ? ofPlan(pattern, span) : ofProfile(pattern, span);
  const covered = method.breaks.filter((time) => time > span.start + INSTANT && time < Infinity);
  return { ...method, breaks: distinctInstants(covered) };
}

function ofPlan(plan: InstalmentPlan, { horizon, reason }: ValuedSpan): PaymentMethod {
  const { from, certain, frequency, unit } = plan;
  // A run with no states is the guarantee alone.
  const count = unit.states.length === 0 ? certain : plan.count;
  const clocks = (["t", "k", "time_in_state"] as const).filter((clock) => reads(unit.amount.tree, clock));
  const cut = Math.max(certain, plan.countBy(horizon)) < count;
  return {
    method: unit.single ? "exact, at one date" : `exact sum over the dates of payment, ${frequency} a year`,
    variesWith: clocks.join(" and ") || "nothing: it is level",
    ends:
      count === 0
        ? "at once"
        : cut
          ? reason
          : `with the ${unit.single ? "payment" : "instalment"} at time ${shown(plan.time(count - 1))}`,
    breaks: count === 0 || unit.single ? [] : [from, from + certain / frequency, from + count / frequency],
  };
}

function ofProfile(profile: Profile, { start, horizon, reason }: ValuedSpan): PaymentMethod {
  const { unit, end, tail, frequency, certainUntil } = profile;
  const last = Math.max(horizon, certainUntil);
  const pieces = profile.piecesBetween(start, last);
  const trees = unit.kind === "exit" ? [unit.amount.tree, unit.time.tree] : [unit.amount.tree];
  const clocks = (["K", "J"] as const).filter(
    (clock) => (clock === "K" || frequency > 1) && trees.some((tree) => reads(tree, clock)),
  );
  const smooth = pieces.some((piece) => piece.smooth);
  const period = frequency === 1 ? "year" : `1/${frequency} year`;
  const exit = unit.kind === "exit" ? eventOf(unit) : undefined;
  const after = tail
    ? `the payment is the same for any death after time ${shown(end)}`
    : `nothing is paid ${exit ? `for ${exit} ` : ""}after time ${shown(end)}`;
  const timed = reads(unit.amount.tree, "time_in_state") && {
    method: "quadrature over the time, for each cohort by its time of entry",
    variesWith: `${exit ? "T" : "t"} and time_in_state`,
  };
  return {
    method: smooth
      ? `Gauss-Legendre quadrature, ${ORDER} nodes on each smooth piece of each ${period}`
      : pieces.length > 0
        ? `exact sum over each ${period}`
        : "exact",
    variesWith: smooth ? (exit ? "T" : "t") : clocks.join(" and ") || "nothing between its break points",
    ...timed,
    ends: end > last + INSTANT && !tail ? reason : after,
    breaks: [
      ...turnsOf(profile, pieces, trees),
      profile.from,
      certainUntil,
      ...(tail || end <= last + INSTANT ? [end] : []),
    ],
  };
}

function eventOf({ on, to }: Pick<ExitPayment<unknown>, "on" | "to">): string {
  if (to.length === 0) return `an exit by ${on}`;
  return /^death$|\s/.test(on) ? `a ${on}` : `a move to ${on}`;
}

/** Pieces also end with every period. Such an end counts only if the formula takes another branch there. */
function turnsOf({ context, frequency }: Profile, pieces: readonly Piece[], trees: readonly Expr[]): number[] {
  const encloser = new Encloser(context.scope, context.p, context.money);
  const branches = pieces.map(({ from, to }) => {
    const inside = (from + to) / 2;
    return trees.flatMap((tree) => branchesOf(tree, (node) => encloser.over(node, inside, inside).low)).join();
  });
  return pieces.flatMap(({ from }, at) =>
    at > 0 && (branches[at] !== branches[at - 1] || !isWhole(from, frequency)) ? [from] : [],
  );
}

/** Every choice that is made on the way to an expression's value. */
function branchesOf(tree: Expr, at: (node: Expr) => number): number[] {
  const args = argsOf(tree);
  const operator = tree.kind === "apply" ? tree.operator : undefined;
  if (operator === "if") {
    const condition = at(args[0]);
    return [condition, ...branchesOf(args[condition ? 1 : 2], at)];
  }
  const within = args.flatMap((arg) => branchesOf(arg, at));
  if (operator === "min" || operator === "max") return [Number(at(args[0]) < at(args[1])), ...within];
  if (operator === "abs") return [Number(at(args[0]) < 0), ...within];
  return operator && ROUNDINGS.has(operator) ? [at(tree), ...within] : within;
}
