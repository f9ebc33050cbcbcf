import type { Discounting } from "../../basis/discounting.js";
import { LONGEST } from "../../compiler/breaks.js";
import { CurtateError } from "../../diagnostics/error.js";
import type { Columns } from "../policy/columns.js";

/** Stage s follows a life until its discounted chance of survival is 10 to the minus (16 + 8s). */
const STAGES = 30;
const SETTLED = 1e-13;

/** How far to follow a life whose mortality has no last age. */
export function horizonAt(stage: number, columns: Columns, elapsed: number, money: Discounting): number {
  const { horizons } = columns;
  if (columns.horizonsFor !== elapsed) horizons.length = 0;
  columns.horizonsFor = elapsed;
  while (horizons.length <= stage) {
    const after = horizons[horizons.length - 1] ?? Math.max(0, elapsed);
    const level = 10 ** -(16 + 8 * horizons.length);
    const discounted = yearOfSurvival(level, columns, elapsed, after, money);
    // A figure still moving by now is not being worn down by interest, so survival alone must end it.
    const slow = horizons.length >= 2 ? yearOfSurvival(level, columns, elapsed, after, undefined, 2 * after) : 0;
    horizons.push(Math.max(discounted, slow));
  }
  return horizons[stage];
}

/** The first whole year past `after` by which the chance of survival, discounted if there is `money`, is below `level`. */
export function yearOfSurvival(
  level: number,
  { life }: Columns,
  elapsed: number,
  after: number,
  money?: Discounting,
  latest = LONGEST,
): number {
  const { survival } = life;
  const least = level * survival.alive(elapsed);
  let year = Math.min(Math.floor(after) + 1, LONGEST);
  const weight = (): number => (money ? Math.min(1, money.discount(year - elapsed, year - elapsed)) : 1);
  while (year < Math.min(latest, LONGEST) && survival.alive(year) * weight() > least) year++;
  return survival.reach(year);
}

/**
 * Takes `figures` at ever longer horizons until they stop changing, and gives the last stage, or nothing if they do
 * not converge.
 */
export function converge(
  columns: Columns,
  elapsed: number,
  money: Discounting,
  figures: (horizon: number) => readonly number[],
): number | undefined {
  let before: readonly number[] = [];
  let lastChange = Infinity;
  for (let stage = 0, rises = 0; stage < STAGES && rises < 4; stage++) {
    const horizon = horizonAt(stage, columns, elapsed, money);
    let now: readonly number[];
    try {
      now = figures(horizon);
    } catch (error) {
      // What was finite for any likely lifetime has overflowed.
      if (stage > 0 && error instanceof CurtateError && error.diagnostics[0].code === "not-finite") return undefined;
      throw error;
    }
    if (!now.every(Number.isFinite)) return undefined;
    if (horizon >= columns.life.survival.end) return stage;
    if (stage > 0) {
      const changes = now.map((figure, at) => Math.abs(figure - before[at]));
      if (changes.every((change, at) => change <= SETTLED * Math.abs(now[at]))) return stage;
      const change = Math.max(...changes);
      rises = change >= lastChange ? rises + 1 : 0;
      lastChange = change;
    }
    if (horizon >= LONGEST) break;
    before = now;
  }
  return undefined;
}
