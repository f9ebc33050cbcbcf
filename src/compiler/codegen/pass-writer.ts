import { isFlat } from "../../basis/discounting.js";
import { levelSeries } from "../../basis/flat-rate.js";
import { type Expr, reads } from "../../expression/tree.js";
import { INSTANT, LONGEST } from "../../numerics/time.js";
import { allowForInstants } from "../instants.js";
import { FREQUENCY } from "../slots.js";
import { type Columns, columnsOf, type Layout, type PassKind } from "./layout.js";
import { fromArray, integral, ONE, type Polynomial, stored, valueAt } from "./polynomial.js";
import { RegularDates } from "./regular-dates.js";
import { lines, plus, Source, times } from "./source.js";
import type { StepWriter } from "./steps.js";

/** One expected payment, as source text. Only `worth` is printed in a pass that gives means alone. */
export interface Paid {
  readonly worth: string;
  readonly amount: string;
  readonly probability: string;
  readonly time: string;
  /** Whether a payment on a period's boundary belongs to the period that ends there. */
  readonly closing: string;
  readonly from: string;
  readonly to: string;
  /** Whether it is sure to fall in the period under way. */
  readonly isInPeriod?: boolean;
  /** For an instalment that a guarantee may cover: its present value if it does, and otherwise 0. */
  readonly certainWorth?: string;
}

/** The discount factor over a cell is `factor` × `shape`. */
export interface CellDiscount {
  readonly factor: string;
  readonly shape: Polynomial;
  /** Under a level force: the name of the shape's integral up to `s`, which every step works out. */
  readonly integral?: string;
}

/** A condition that holds once the pass has come to `time`. */
export function hasReached(time: string): string {
  return `now >= ${time} - ${INSTANT}`;
}

export function isBefore(a: string, b: string): string {
  return `${a} < ${b} - ${INSTANT}`;
}

export function endCellBy(time: string): string {
  return `if (${time} < cellEnd) cellEnd = ${time};`;
}

/**
 * What the writers of a pass's parts share: its source, its expressions, its discounting and its output.
 * In that source, a step runs from `now` to `next`, and `s` is the time from `cellStart` to `next`.
 * A number that comes from a call or a field gets a unary plus, or V8 would box every variable that it reaches.
 */
export class PassWriter {
  readonly source = new Source();
  readonly layout: Layout;
  readonly kind: PassKind;
  readonly columns: Columns;
  /** The name of the interest at which payments are discounted. */
  readonly interest: string;
  /** The policy time that is time 0 of that interest. */
  readonly origin: string;
  /** Set in a pass that notes its steps for the backward pass. */
  steps: StepWriter | undefined;
  readonly regular: RegularDates;
  private readonly settled = new Float64Array(1);
  private discountSeries: CellDiscount | undefined;

  constructor(layout: Layout, kind: PassKind) {
    this.layout = layout;
    this.kind = kind;
    this.columns = columnsOf(layout, kind.output);
    this.source.use("money", layout.money);
    this.interest = this.source.use("interest", kind.interest);
    this.regular = new RegularDates(this.source, kind.output !== "payments");
    this.origin = kind.interest.fromIssue ? "0" : "elapsed";
  }

  get byPeriod(): boolean {
    return this.kind.output !== "means";
  }

  get projects(): boolean {
    return this.kind.output === "projection" || this.kind.output === "payments";
  }

  /** An expression over `p`, `t`, `inside` and `money`. */
  print(tree: Expr): string {
    return this.layout.program.print(allowForInstants(tree));
  }

  kernel(tree: Expr): string {
    return `(p, t, inside, money) => ${this.print(tree)}`;
  }

  /** Sets `target` to one of a unit's terms, which `check` tests. */
  term(unit: number, key: string, target: string, tree: Expr, check: string): string {
    return `unit = ${unit}; key = "${key}"; ${target} = +${check}(${this.print(tree)});`;
  }

  /** Sets `target` to one of a unit's expressions, at the `t` and `inside` that are already set. */
  evaluate(unit: number, target: string, tree: Expr, frequency = "1"): string {
    if (tree.kind === "number" && Number.isFinite(tree.value)) return `${target} = ${this.print(tree)};`;
    return lines(
      `unit = ${unit};${reads(tree, "J") ? ` p[${FREQUENCY}] = ${frequency};` : ""}`,
      `${target} = +${this.print(tree)};`,
      `if (!(Math.abs(${target}) < Infinity)) throw notFinite();`,
    );
  }

  /** The discount factor over the cell. From the first call on, `discountNow` holds its value at `now`. */
  discount(): CellDiscount {
    if (this.discountSeries) return this.discountSeries;
    const { source, interest, origin } = this;
    const { degree, jumpsAtKnots, levelSpan } = this.kind.interest;
    source.variable("discountNow");
    source.variable("discountEnd", "-Infinity");
    source.add("start", `discountNow = ${this.lookUpDiscount("now")};`);
    let smooth: string;
    if (levelSpan === undefined) {
      const buffer = source.use("discounts", new Float64Array(16));
      source.add("forces", `discountEnd = +${interest}.series(now - ${origin}, ${buffer}) + ${origin};`);
      this.discountSeries = { factor: "1", shape: stored(source, "forces", "v", fromArray(buffer, degree)) };
      smooth = valueAt(this.discountSeries.shape, "s");
    } else {
      // Under a level force every cell has the same series, but for its first value.
      const factor = source.variable("discountAtStart");
      source.add("forces", `${factor} = discountNow; discountEnd = now + ${levelSpan};`);
      const { shape, fall } = this.levelShape();
      const name = source.variable("discountIntegral");
      source.add(
        "ahead",
        this.settle(name, valueAt(stored(source, "knot", source.name("vIntegral"), integral(shape)), "s")),
      );
      this.discountSeries = { factor, shape, integral: name };
      // 1 - δ × the integral of e^(-δ s) is e^(-δ s), which saves a second series.
      smooth = times(factor, plus("1", times(fall, name)));
    }
    source.add("forces", endCellBy("discountEnd"));
    const atNext = jumpsAtKnots
      ? `${isBefore("next", "discountEnd")} ? ${smooth} : ${this.lookUpDiscount("next")}`
      : smooth;
    source.add("advance", levelSpan === undefined ? this.settle("discountNow", atNext) : `discountNow = ${atNext};`);
    return this.discountSeries;
  }

  /** The series of e^(-force s), with `fall` for -force. It changes only at a curve's knots. */
  private levelShape(): { shape: Polynomial; fall: string } {
    const { source, interest, origin } = this;
    const { degree } = this.kind.interest;
    if (isFlat(this.kind.interest)) {
      const force = this.kind.interest.force(0, 0);
      return { shape: Array.from(levelSeries(force, degree), String), fall: String(-force) };
    }
    const [knot, buffer] = [source.variable("knot", "-Infinity"), source.use("levelForce", new Float64Array(1))];
    source.add("forces", `if (${knot} < discountEnd) discountEnd = ${knot};`);
    source.add("knot", `${knot} = +${interest}.levelForceAfter(now - ${origin}, ${buffer}) + ${origin};`);
    source.add("knot", `${source.variable("fall")} = -${buffer}[0];`);
    const shape = [...ONE];
    for (let j = 1; j <= degree; j++) {
      shape.push(source.variable(`v_${j}`));
      source.add("knot", `v_${j} = ${times(shape[j - 1], times("fall", String(1 / j)))};`);
    }
    return { shape, fall: "fall" };
  }

  /** Sets a variable that several branches read. The store stops V8 from working it out again in each. */
  settle(variable: string, value: string): string {
    return `${this.source.use("settled", this.settled)}[0] = ${variable} = ${value};`;
  }

  /** The discount factor at a date, which is usually within the cell's series. */
  discountAt(date: string): string {
    const { factor, shape } = this.discount();
    const series = times(factor, valueAt(shape, `(${date} - cellStart)`));
    const isWithin = this.kind.interest.jumpsAtKnots ? isBefore(date, "discountEnd") : `${date} <= discountEnd + 1e-12`;
    return `(${date} >= cellStart && ${isWithin} ? ${series} : ${this.lookUpDiscount(date)})`;
  }

  lookUpDiscount(date: string): string {
    const time = this.origin === "0" ? date : `${date} - elapsed`;
    return `(+${this.interest}.discount(${time}, ${time}))`;
  }

  pay(unit: number, { worth, amount, probability, time, closing, from, to, isInPeriod, certainWorth }: Paid): string {
    if (!this.byPeriod) return `mean${unit} += ${worth};`;
    const { columns } = this;
    const isCertain = certainWorth !== undefined && this.kind.output === "projection";
    if (isInPeriod && !isCertain && this.kind.output !== "payments") {
      const own = `cells[period * ${columns.width} + ${columns.amounts + unit}] += ${amount};`;
      return `{ const worth = ${worth}; mean${unit} += worth; ${own} ${this.tally(columns.worths + unit, "factor * worth") ?? ""} }`;
    }
    const since = "(time - calendarStart";
    return lines(
      `{ const worth = ${worth}, amount = ${amount}, time = ${time}, closing = ${closing};`,
      `mean${unit} += worth;`,
      `const due = (closing ? Math.max(0, Math.ceil(${since} - ${INSTANT}) * perYear) - 1) : Math.floor(${since} + ${INSTANT}) * perYear));`,
      "if (due < 0 || due >= periods) { cells = totals.reach(due, time); periods = totals.periods; }",
      `const row = (due | 0) * ${columns.width};`,
      `cells[row + ${columns.amounts + unit}] += amount;`,
      this.projects && `cells[row + ${columns.worths + unit}] += factor * worth;`,
      this.kind.output === "projection" &&
        this.layout.program.units[unit].kind === "exit" &&
        to !== "Infinity" &&
        lines(
          "if (due !== period) { totals.hasDeferred = true; totals.isIrregular ||= due < period;",
          `cells[period * ${columns.width} + ${columns.deferred + unit}] += factor * worth; cells[row + ${columns.deferred + unit}] -= factor * worth; }`,
        ),
      isCertain && `cells[row + ${columns.deferred + unit}] += factor * ${certainWorth};`,
      this.kind.output === "payments" &&
        `options.payments[${unit}].push({ time, closing, probability: ${probability}, amount, worth: factor * worth, from: ${from}, to: ${to} });`,
      "}",
    );
  }

  /** In a projection, policies are followed to the end of a unit's term, which may be after its last payment. */
  followTo(unit: number, term: string): void {
    if (this.kind.output !== "projection") return;
    const isKnown = this.layout.program.units[unit].ending.certainty === "exact";
    this.source.add(
      "start",
      `if (${term} <= ${LONGEST}) { needed = Math.max(needed, ${term}); last = Math.max(last, needed); }`,
      isKnown && `totals.knownTerm = Math.max(totals.knownTerm, ${term});`,
    );
  }

  /** Adds to a column of the period under way, in a projection. */
  tally(column: number, figure: string): string | undefined {
    return this.projects ? `cells[period * ${this.columns.width} + ${column}] += ${figure};` : undefined;
  }
}
