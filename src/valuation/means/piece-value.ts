import { DEATH, type Life } from "../../basis/life.js";
import { refuse } from "../../diagnostics/error.js";
import { blame } from "../../diagnostics/fault.js";
import { shown } from "../../diagnostics/words.js";
import { Quadrature, TIME } from "../../numerics/quadrature.js";
import { INSTANT } from "../../numerics/time.js";
import type { Piece, Profile } from "../payments/profile.js";
import { flowName } from "../payments/setting.js";

const QUADRATURE = new Quadrature();

/** What is to be averaged over a piece, at the time of exit. `instant` says that the exit falls exactly then. */
export type Quantity = (t: number, inside: number, instant: boolean) => number;

/** The part of a piece that a valuation covers, if any. A guarantee runs on past the last survivor. */
export function trim(profile: Profile, piece: Piece, start: number, horizon: number): Piece | undefined {
  const from = piece.from < start - INSTANT ? start : piece.from;
  const to = piece.to > horizon + INSTANT && !isCertain(profile, piece) ? horizon : piece.to;
  return to > from + INSTANT ? { from, to, smooth: piece.smooth } : undefined;
}

function isCertain(profile: Profile, piece: Piece): boolean {
  return piece.to <= profile.certainUntil + INSTANT;
}

/** The expectation of a quantity over the exits in one piece, counting only those for which the payment is made. */
export function expectOver(profile: Profile, piece: Piece, life: Life, elapsed: number, quantity: Quantity): number {
  const { cause, unit } = profile;
  const { from, to } = piece;
  const inside = (from + to) / 2;
  if (!piece.smooth) {
    // With decrements, a payment dated before the death may be made although the policy has since ended.
    const possible = cause === DEATH ? life.survival.mass(from, to) : life.exits(cause, from, to);
    if (possible === 0 || profile.amount(inside, inside) === 0) return 0;
    const time = profile.time(inside, inside);
    checkNotPast(profile, time, elapsed);
    return quantity(inside, inside, false) * (cause === DEATH ? life.deathsPaid(time, from, to) : possible);
  }
  if (elapsed > 0 && unit.kind === "exit" && life.survival.mass(from, to) > 0) {
    for (const t of [from, inside, to]) checkNotPast(profile, profile.time(t, inside), elapsed);
  }
  try {
    const f = (t: number): number => quantity(t, inside, false);
    if (isCertain(profile, piece)) return overGuarantee(f, piece, life, Math.max(profile.from, elapsed));
    const { persistency } = life;
    if (cause !== DEATH || !persistency)
      return life.integrate(f, life.measure(cause), from, to, (t) => quantity(t, inside, true));
    const kept = (t: number): number => {
      const time = profile.time(t, inside);
      return f(t) * (time < t ? persistency.staying(time) : persistency.stayingWithin(t));
    };
    const turn = Math.min(Math.max(profile.time(inside, inside), from), to);
    return life.integrate(kept, life.survival, from, turn) + life.integrate(kept, life.survival, turn, to);
  } catch (error) {
    return blame(error, flowName(unit), unit.place);
  }
}

function overGuarantee(f: (t: number) => number, { from, to }: Piece, life: Life, vested: number): number {
  if (life.inForce(vested) === 0) return 0;
  const paid = (t: number): number => f(t) * life.guaranteed(vested, t);
  const lastDeath = life.persistency ? Math.max(from, life.survival.reach(to)) : from;
  const whileAlive = lastDeath > from ? life.integrate(paid, TIME, from, lastDeath) : 0;
  return whileAlive + QUADRATURE.integrate(paid, TIME, lastDeath, to);
}

/** The chance that the tail is paid. One dated before the valuation, and certain by then, has been paid already. */
export function chanceOfTail(profile: Profile, life: Life, elapsed: number): number {
  const { tail, end } = profile;
  if (!tail) return 0;
  if (end <= elapsed + INSTANT && isPast(tail.time, elapsed)) return 0;
  const chance = life.deathsPaid(tail.time, Math.max(end, elapsed), Infinity);
  if (chance > 0) checkNotPast(profile, tail.time, elapsed);
  return chance;
}

export function isPast(time: number, elapsed: number): boolean {
  return elapsed > 0 && time < elapsed - INSTANT;
}

function checkNotPast({ unit }: Profile, time: number, elapsed: number): void {
  if (!isPast(time, elapsed)) return;
  refuse(
    "past-payment",
    `${flowName(unit)} dates a payment at ${shown(time)}, before the valuation at \`elapsed\` ${shown(elapsed)}, but it depends on a later death or exit.`,
    "Value on a payment date, or date the payment at or after the exit, as `v^T` and `v^(K + 1)` do.",
    unit.place,
  );
}
