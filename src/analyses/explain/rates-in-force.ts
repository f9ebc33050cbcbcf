import { ELAPSED } from "../../compiler/slots.js";
import { unlessRefused } from "../../diagnostics/error.js";
import { unlessFaulty } from "../../diagnostics/fault.js";
import type { Model } from "../../model/model.js";
import { INSTANT } from "../../numerics/time.js";
import { DEAD } from "../../product/core.js";

/** The basis's rates for one policy, by policy year, after every adjustment. Each is an independent rate. */
export interface RatesInForce {
  readonly headings: readonly string[];
  /** A rate is absent where it does not apply, or where the basis has none. */
  readonly rows: readonly {
    readonly from: number;
    readonly to: number;
    readonly rates: readonly (number | undefined)[];
  }[];
}

type Column = readonly [heading: string, rate: (from: number, to: number) => number];

const MOST_YEARS = 130;

/** From the valuation date, or from issue if that is later, to the policy time `end`. */
export function ratesInForce(model: Model, p: Float64Array, end: number): RatesInForce {
  const columns = [...deathsAndMoves(model, p), ...exits(model, p), interest(model, p), ...indices(model, p)];
  const rows: RatesInForce["rows"][number][] = [];
  for (let from = Math.max(p[ELAPSED], 0); from < end - INSTANT && rows.length < MOST_YEARS; ) {
    const to = Math.floor(from + INSTANT) + 1;
    const rates = columns.map(([, rate]) => unlessRefused(() => unlessFaulty(() => rate(from, to))));
    rows.push({ from, to, rates: rates.map((rate) => (Number.isFinite(rate) ? rate : undefined)) });
    from = to;
  }
  return { headings: columns.map(([heading]) => heading), rows };
}

function deathsAndMoves({ graph, program }: Model, p: Float64Array): Column[] {
  if (program.kind !== "states") {
    return graph.lifetimes.map((lifetimes, life) => [
      program.kind === "life" ? "q" : `q of ${program.states[1 + life]}`,
      (from, to) => {
        const survival = lifetimes.of(p);
        return survival.mass(from, to) / survival.alive(from);
      },
    ]);
  }
  return graph.moves.map(({ from: state, to: target, force, periodic }) => [
    `${force ? "force" : "chance"} ${program.states[state]} to ${target === DEAD ? "death" : program.states[target]}`,
    (from) => {
      periodic?.of(p);
      periodic?.enter(from);
      return periodic?.level ?? force?.of(p).force(from) ?? Number.NaN;
    },
  ]);
}

function exits({ graph, program }: Model, p: Float64Array): Column[] {
  return graph.exits.slice(0, program.decrements.length).map(({ name, rate }) => [
    name,
    (from) => {
      const { frequency } = rate;
      rate.of(p);
      if (from >= rate.until - INSTANT) return Number.NaN;
      rate.enter(frequency ? Math.floor(from * frequency + INSTANT) / frequency : from);
      // The level is a force, or the chance of an exit at the end of one period.
      return -Math.expm1(frequency ? frequency * Math.log1p(-rate.level) : -rate.level);
    },
  ]);
}

function interest({ money }: Model, p: Float64Array): Column {
  const origin = money.fromIssue ? 0 : p[ELAPSED];
  const discount = (time: number): number => money.discount(time - origin, time - origin);
  return ["interest", (from, to) => (discount(from) / discount(to)) ** (1 / (to - from)) - 1];
}

function indices({ program, money }: Model, p: Float64Array): Column[] {
  const levels = money.timeSeries?.slice(0, program.indices.length) ?? [];
  return levels.map((series) => [series.name, (from) => series.at(p, from, Number.NaN)]);
}
