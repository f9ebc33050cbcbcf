// A guaranteed payment is made with the chance G that the guarantee vested and no exit has cancelled it:
//   G(t) = (in force at `from`, in a state where it vests) - (exits from among those policies since).
import { type Expr, isNumber } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";
import type { Window } from "../../product/core.js";
import { identityOf } from "../../product/lower.js";
import type { InForce } from "./in-force.js";
import type { Occupancy } from "./occupancy.js";
import { hasReached, isBefore, type PassWriter } from "./pass-writer.js";
import { type Polynomial, sum } from "./polynomial.js";
import { lines, plus, times } from "./source.js";

export interface Guarantee {
  /** The variable that holds G at `now`. */
  readonly chance: string;
  /** The policies in force whose guarantee has vested. With one life, that is all of them. */
  readonly vested: Occupancy;
  /** The density of exits among them over the cell, but for `staying`. */
  readonly cancelling: Polynomial;
}

export function hasGuarantee({ guaranteed }: Window<Expr>): boolean {
  return !isNumber(guaranteed, 0);
}

export class Guarantees {
  /** The code to run at each period's start. */
  readonly notes: (string | undefined)[] = [];
  private readonly writer: PassWriter;
  private readonly inForce: InForce;
  private readonly known = new Map<string, Guarantee & { readonly date: string }>();

  constructor(writer: PassWriter, inForce: InForce) {
    this.writer = writer;
    this.inForce = inForce;
  }

  /** The guarantee of a unit's window. `from` is the variable that holds its start. */
  of(unit: number, window: Window<Expr>, from: string, isPaid: string): Guarantee {
    const key = identityOf([window.from, window.vests]);
    const guarantee = this.known.get(key) ?? this.write(unit, window);
    this.known.set(key, guarantee);
    this.writer.source.add("terms", `if (${isPaid}) ${guarantee.date} = ${from};`);
    this.writer.steps?.guarantee(unit, guarantee, guarantee.date, this.inForce);
    const { writer, inForce } = this;
    const column = writer.columns.guarantees + 2 * unit;
    const figures = [guarantee.chance, inForce.chanceOf(inForce.everyState, guarantee.vested)];
    this.notes.push(...figures.map((each, at) => writer.tally(column + at, each)));
    return guarantee;
  }

  private write(unit: number, { vests }: Window<Expr>): Guarantee & { readonly date: string } {
    const { writer, inForce } = this;
    const { source, layout } = writer;
    const { everyState, all } = inForce;
    const [date, chance] = [source.clock("vestingDate"), source.variable("guaranteed")];
    const vested = vests ? inForce.follow("vested") : all;
    const shares = (vests ?? []).map((_, state) => `vests${state}`);
    // A guarantee that began before the valuation date has vested, unless today's state shows that it cannot have.
    const couldHaveVested = (state: number): string => {
      const earlier = everyState.filter((other) => layout.reaches(other, state));
      const atIssue = earlier.includes(0) ? shares[0] : "0";
      return `(${date} <= ${INSTANT} ? ${atIssue} : Math.min(1, ${plus(...earlier.map((other) => shares[other]))}))`;
    };
    const vesting = (vests ?? []).map(
      (_, state) =>
        `${vested.chances[state]} = ${all.chances[state]} * (${isBefore(date, "now")} ? ${couldHaveVested(state)} : ${shares[state]});`,
    );
    source.add(
      "vesting",
      `if (${hasReached(date)}) {`,
      vests && `let ${shares.map((share) => `${share} = 0`).join(", ")}; t = inside = ${date};`,
      ...(vests ?? []).map((tree, state) => writer.evaluate(unit, shares[state], tree)),
      ...vesting,
      `${chance} = ${inForce.chanceOf(everyState, vested)}; ${date} = Infinity; cellEnd = now;`,
      "}",
    );
    inForce.listen((cause, _, mass) =>
      "exit" in cause ? `if (${date} === Infinity) ${chance} -= ${mass(everyState, vested)};` : undefined,
    );
    const density = sum(...layout.exits.map((_, exit) => inForce.densityOf({ exit }, everyState, vested)));
    if (density.every((coefficient) => coefficient === "0")) return { date, chance, vested, cancelling: density };
    const cancelling = inForce.decayed(density);
    const { name, code } = inForce.integrator("cancelled", cancelling);
    source.add("step", lines(code, `if (${date} === Infinity) ${chance} -= ${times(inForce.staying, name)};`));
    return { date, chance, vested, cancelling };
  }
}
