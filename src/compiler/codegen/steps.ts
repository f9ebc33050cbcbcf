// The part of a forward pass that notes its steps for the backward pass. A row holds, in the order of time: who vests and
// what is paid at the step's start; the forces and payments at its Gauss nodes; and the moves and exits at its end.
// Payments are present values, for a policy that is paid. Forces and continuous rates are multiplied by the step's length.
import { type Collocation, collocation } from "../../numerics/collocation.js";
import { INSTANT, LONGEST } from "../../numerics/time.js";
import type { Guarantee } from "./guarantees.js";
import type { Cause, InForce } from "./in-force.js";
import type { ForceSource } from "./layout.js";
import { endCellBy, hasReached, isBefore, type PassWriter } from "./pass-writer.js";
import { derivative, ONE, type Polynomial, valueAt } from "./polynomial.js";
import { lines, plus, times } from "./source.js";

/** Where a row holds one unit's payments. Each number is a column. */
export interface UnitColumns {
  /** The first of its values at the nodes. */
  over?: number;
  /** What it pays at the step's start, and on a move or an exit at its end. */
  dated?: number;
  onLeaving?: number;
  /** Its guarantee, by number, and the column that is 1 while that covers it. */
  guarantee?: { readonly number: number; readonly isCertain: number };
}

/** One way of leaving one state, and the column of its force or its chance. */
export interface Leaving {
  readonly cause: Cause;
  readonly from: number;
  readonly column: number;
}

/** Ways of leaving at one instant, which exclude each other. */
export interface Jump {
  readonly ways: Leaving[];
  /** Whether it is the certain death of a life at its last age, which is paid as a death at the last node is. */
  readonly isLastAge: boolean;
}

export interface Vesting {
  /** The column that is 1 at the step at whose start it vests. */
  readonly now: number;
  /** Where that depends on the state: the first of the columns that are then 1 for each state in which it does. */
  readonly inStates?: number;
}

export interface StepColumns {
  readonly rule: Collocation;
  readonly width: number;
  readonly noteWidth: number;
  readonly units: readonly UnitColumns[];
  readonly forces: readonly Leaving[];
  /** In the order in which they are taken. */
  readonly jumps: readonly Jump[];
  readonly vestings: readonly Vesting[];
}

/** Column 0 of a row is the time of its start. */
export const TIME_COLUMN = 0;

/** The most that the forces and interest together may come to over a step. */
const LARGEST_STEP = 0.2;
/** A force is infinite at a last age, so those who are left this long before it are taken to die then. */
const LAST_MOMENT = { linear: 1e-6, other: 2e-8 };

export class StepWriter implements StepColumns {
  readonly rule: Collocation;
  width = 1;
  noteWidth = 0;
  readonly units: UnitColumns[];
  readonly forces: Leaving[] = [];
  readonly jumps: Jump[] = [];
  readonly vestings: Vesting[] = [];
  private readonly writer: PassWriter;
  private readonly order: number;
  /** The columns that only some steps write. */
  private readonly cleared: number[] = [];
  private readonly lives: { survival: Polynomial; end: string }[] = [];
  private readonly series = new Map<ForceSource, Polynomial>();
  private readonly guarantees = new Map<Guarantee, number>();
  private readonly atNodes: string[] = [];
  private isDiscounted = false;

  /** `order` is the highest moment that the steps must serve. */
  constructor(writer: PassWriter, order: number) {
    this.writer = writer;
    this.order = order;
    writer.regular.isAllowed = false;
    this.rule = collocation(order <= 2 ? 4 : Math.max(6, Math.ceil(order / 2) + 2));
    this.units = writer.layout.program.units.map(() => ({}));
  }

  life(survival: Polynomial, end: string): void {
    this.lives.push({ survival, end });
  }

  force(source: ForceSource, series: Polynomial): void {
    this.series.set(source, series);
  }

  /** Says that a guarantee, which vests at the variable `date`, covers a unit. */
  guarantee(unit: number, guarantee: Guarantee, date: string, inForce: InForce): void {
    const { source } = this.writer;
    if (!this.guarantees.has(guarantee)) {
      const { chances } = inForce.all;
      const [now, isToVest] = [this.column(), source.variable("isToVest", "false")];
      const inStates = guarantee.vested === inForce.all ? undefined : this.column(chances.length);
      const shares = inStates === undefined ? [] : sharesVested(guarantee, inForce);
      source.add("start", `${isToVest} = ${date} < Infinity;`);
      source.add(
        "vesting",
        `if (${isToVest} && ${date} === Infinity) { ${isToVest} = false; ${cell(now)} = 1;`,
        ...shares.map((share, state) => `${cell((inStates ?? 0) + state)} = ${share};`),
        "}",
      );
      this.guarantees.set(guarantee, this.vestings.push({ now, inStates }) - 1);
    }
    this.units[unit].guarantee = { number: this.guarantees.get(guarantee) ?? 0, isCertain: this.column() };
  }

  /** The code that notes whether a unit's guarantee covers it in this step. */
  certain(unit: number, condition: string): string {
    const { guarantee } = this.units[unit];
    return guarantee ? `if (${condition}) ${cell(guarantee.isCertain)} = 1;` : "";
  }

  /** The code that notes a payment at the step's start, or on a move or an exit at its end. */
  payment(unit: number, when: "dated" | "onLeaving", worth: string): string {
    this.units[unit][when] ??= this.column();
    return `${cell(this.units[unit][when])} = ${worth};`;
  }

  /** The code that notes a payment over the step. With `isDiscounted`, it is paid at once. */
  spread(unit: number, amountAt: (time: string) => string, isDiscounted: boolean): string {
    const first = this.column(this.rule.nodes.length);
    const length = this.writer.layout.program.units[unit].kind === "rate" ? "stepLength" : "1";
    this.units[unit].over = first;
    this.isDiscounted ||= isDiscounted;
    const worth = (j: number): string =>
      times(amountAt(`cellStart + node${j}`), isDiscounted ? `nodeDiscount${j}` : "1", length);
    return lines(...this.rule.nodes.map((_, j) => `${cell(first + j)} = ${worth(j)};`));
  }

  /** The same sum on one date for all who outlive `end` is a guaranteed payment that vests then. */
  tail(unit: number, isPaid: string, end: string, date: string, amount: string): void {
    const { writer } = this;
    const { source } = writer;
    const [vests, due, now] = [source.clock("tailVests"), source.clock("tailDue"), this.column()];
    this.units[unit].guarantee = { number: this.vestings.push({ now }) - 1, isCertain: this.column() };
    source.add(
      "terms",
      `if (${isPaid}) { ${this.checkDate(date, end)} ${vests} = ${end}; ${due} = ${date}; certainUntil = Math.max(certainUntil, ${date}); }`,
    );
    source.add(
      "dates",
      `if (${hasReached(vests)}) { ${cell(now)} = 1; ${vests} = Infinity; }`,
      `if (${hasReached(due)}) { ${this.payment(unit, "dated", `${amount} * ${writer.lookUpDiscount(date)}`)}`,
      `${this.certain(unit, "true")} ${due} = Infinity; }`,
    );
  }

  checkDate(date: string, exit: string): string {
    return `if (${isBefore(date, exit)}) steps.isBackdated = true;`;
  }

  /** Writes the forces, the jumps and the notes. It must come after the payments, and before `inForce.finish`. */
  finish(inForce: InForce): void {
    const { writer } = this;
    const { source } = writer;
    const { factor, shape: discount } = writer.discount();
    const paces = this.writeForces(inForce);
    const interest =
      discount.length > 1 ? `${Math.max(1, this.order / 4)} * Math.abs(${discount[1]} / ${discount[0]})` : "0";
    const longest = `Math.max(${2 * INSTANT}, ${LARGEST_STEP} / (Math.max(${[...new Set(paces)]}) + (${interest} || 0)))`;
    source.add("forces", `{ const latest = now + ${longest}; ${endCellBy("latest")} }`);
    if (this.isDiscounted)
      this.atNodes.push(
        ...this.rule.nodes.map((_, j) => `const nodeDiscount${j} = ${times(factor, valueAt(discount, `node${j}`))};`),
      );
    this.listenForJumps(inForce);
    this.writeNotes(inForce);
  }

  /** The code that starts a row. */
  get opening(): string {
    return lines(
      `row = stepCount++ * ${this.width} | 0; if (row + ${this.width} > rows.length) rows = steps.grow(${this.width}, now);`,
      `${cell(TIME_COLUMN)} = now; ${this.cleared.map((column) => `${cell(column)} = 0;`).join(" ")}`,
    );
  }

  /** The code to run once the step's end is known. */
  get beforeStep(): string {
    const nodes = this.rule.nodes.map((node, j) => `node${j} = now - cellStart + ${node} * stepLength`);
    return lines(`const stepLength = next - now, ${nodes.join(", ")};`, ...this.atNodes);
  }

  /** Gives each state's total force at the cell's start. */
  private writeForces(inForce: InForce): string[] {
    const { source, layout } = this.writer;
    const paces = inForce.everyState.map((): string[] => []);
    const known = new Map<string, number>();
    const add = (cause: Cause, from: number, pace: string, overStep: (s: string) => string): void => {
      const values = this.rule.nodes.map((_, j) => overStep(`node${j}`));
      let column = known.get(values[0]);
      if (column === undefined) {
        const first = this.column(values.length, false);
        this.atNodes.push(...values.map((value, j) => `${cell(first + j)} = ${value};`));
        known.set(values[0], first);
        column = first;
      }
      this.forces.push({ cause, from, column });
      paces[from].push(pace);
    };
    for (const [life, { survival, end }] of this.lives.entries()) {
      const isLinear = survival.length === 2;
      const [lasts, column] = [source.variable("lasts"), this.column(1, false)];
      source.add("forces", `${lasts} = ${end} - now > ${LAST_MOMENT[isLinear ? "linear" : "other"]} ? 1 : 0;`);
      this.atNodes.push(`${cell(column)} = next >= ${end} - ${INSTANT} ? 1 : 0;`);
      const force = (s: string): string => {
        const own = `-stepLength * ${valueAt(derivative(survival), s)} / ${valueAt(survival, s)}`;
        return `${lasts} === 0 ? 0 : ${isLinear ? own : `Math.min(1, ${own})`}`;
      };
      const ways = layout.moves.flatMap((move, at) =>
        move.life === life ? { cause: { move: at }, from: move.from, column } : [],
      );
      // A straight line of survival has a force that rises towards a pole, so its steps are half as long.
      for (const { cause, from } of ways)
        add(cause, from, times(isLinear ? "(-2)" : "(-1)", lasts, survival[1]), force);
      this.jumps.push({ ways, isLastAge: true });
    }
    for (const [move, { from, force }] of layout.moves.entries()) {
      const series = force && this.series.get(force);
      if (series) add({ move }, from, series[0], (s) => `stepLength * ${valueAt(series, s)}`);
    }
    const certain = { ...inForce.all, series: inForce.everyState.map(() => ONE) };
    for (const exit of layout.exits.keys()) {
      for (const state of inForce.everyState) {
        const [force] = inForce.densityOf({ exit }, [state], certain);
        if (force !== "0") add({ exit }, state, force, () => `stepLength * ${force}`);
      }
    }
    return paces.map((own) => plus(...own));
  }

  private listenForJumps(inForce: InForce): void {
    const moves: Jump = { ways: [], isLastAge: false };
    const exits = this.writer.layout.exits.map((): Jump => ({ ways: [], isLastAge: false }));
    this.jumps.push(moves, ...exits);
    inForce.listen((cause, _date, _mass, shareOf) => {
      const columns = new Map<string, number>();
      for (const from of inForce.everyState) {
        const share = shareOf(from);
        if (share === "0") continue;
        const column = columns.get(share) ?? this.column();
        columns.set(share, column);
        ("move" in cause ? moves : exits[cause.exit]).ways.push({ cause, from, column });
      }
      return lines(...[...columns].map(([share, column]) => `${cell(column)} = ${share};`));
    });
  }

  private writeNotes(inForce: InForce): void {
    const { source, layout } = this.writer;
    const { everyState, all } = inForce;
    const noted = [
      "stepCount - 1",
      ...everyState.map((state) => inForce.chanceOf([state])),
      ...[...this.guarantees.keys()].flatMap((each) => (each.vested === all ? [] : sharesVested(each, inForce))),
    ];
    this.noteWidth = noted.length;
    const [date, left] = [source.clock("reserveDate"), source.variable("lastLeft", "1")];
    const nextDate = `${date} = reached < dates.length ? dates[reached] : Infinity;`;
    const canReach = (to: number): string =>
      everyState.flatMap((from) => (layout.reaches(from, to) ? `state === ${from}` : [])).join(" || ");
    const surviving = times(inForce.staying, plus(...all.chances));
    source.variable("stepCount");
    source.variable("row");
    source.variable("reached");
    source.variable("rows", "steps.rows");
    source.variable("dates", "steps.dates");
    source.add(
      "start",
      nextDate,
      // A guarantee needs no life, but its reserve is for those who are alive.
      "needed = Math.max(needed, Math.min(dates[dates.length - 1], certainUntil));",
      ...(layout.states > 1 ? all.chances : []).map(
        (chance, state) => `if (steps.fromEveryState && (${canReach(state)})) ${chance} = 1;`,
      ),
    );
    source.add(
      "vesting",
      `while (${hasReached(date)}) { const note = reached++ * ${noted.length};`,
      ...noted.map((figure, at) => `steps.notes[note + ${at}] = ${figure};`),
      `${nextDate} }`,
    );
    source.add("series", `if (${surviving} > 0) ${left} = ${surviving};`);
    source.add(
      "finish",
      `steps.count = stepCount; steps.reached = reached; steps.left = ${inForce.chanceOf(everyState)};`,
      // Where none is left only because the chance has underflowed, the payments have not come to an end.
      `steps.isOpen = !isBounded && (!(${inForce.hasEnded}) || ${left} < 1e-250) && limits.some((limit) => limit > ${LONGEST});`,
    );
  }

  private column(count = 1, isCleared = true): number {
    const first = this.width;
    this.width += count;
    for (let column = first; isCleared && column < this.width; column++) this.cleared.push(column);
    return first;
  }
}

/** A column of the row in hand. */
export function cell(column: number): string {
  return `rows[row + ${column}]`;
}

function sharesVested({ vested }: Guarantee, { all }: InForce): string[] {
  return all.chances.map((chance, state) => `${chance} > 0 ? ${vested.chances[state]} / ${chance} : 0`);
}
