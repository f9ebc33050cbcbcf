// Who is in force, and in which state. The chance of a state is staying × decay × its occupancy:
// `staying` counts the exits that act in every state alike, and `decay` those at a constant force since the cell's start.
// An exit that acts in only some states, and a periodic move, change the occupancy itself, and so end the cell.
import { AT_ONCE, INSTANT } from "../../numerics/time.js";
import { DEAD } from "../../product/core.js";
import type { RateSource } from "./layout.js";
import { type Follower, followForces, followLives, type Occupancy } from "./occupancy.js";
import { endCellBy, hasReached, isBefore, type PassWriter } from "./pass-writer.js";
import { integral, ONE, type Polynomial, product, scaled, stored, sum, valueAt } from "./polynomial.js";
import type { RegularClock } from "./regular-dates.js";
import { lines, plus, times } from "./source.js";

/** A move, by its number, or an exit. */
export type Cause = { readonly move: number } | { readonly exit: number };

/** The code to run when a share of the policies leave at an instant. `mass` gives the chance of that from some states. */
export type Listener = (
  cause: Cause,
  date: string,
  mass: (states: readonly number[], of?: Occupancy) => string,
  share: (state: number) => string,
) => string | undefined;

/** The variables and the code of a periodic rate. */
interface Periods {
  readonly date: string;
  readonly chance: string;
  /** Reads the chance for the period that ends at `date`. */
  readonly read: string;
  /** Moves on to the next date. */
  readonly tick: string;
  readonly regular?: Pick<RegularClock, "count" | "tick">;
}

/** e^-(force × s) is taken to this degree, over cells in which force × s is at most 0.2. */
const DECAY_DEGREE = 10;

export class InForce {
  readonly all: Occupancy;
  readonly everyState: readonly number[];
  /** The total force of the exits that act in every state, and what it leaves over the cell. */
  readonly force: string;
  readonly decay: Polynomial;
  /** The variable `staying`, or 1 where no exit acts in every state. */
  readonly staying: string;
  /** That times the decay at `now`. */
  readonly stayingNow: string;
  private readonly writer: PassWriter;
  private readonly follower: Follower;
  private readonly followed: Occupancy[] = [];
  private readonly listeners: Listener[] = [];
  /** For each exit: its force, and whether it acts in each state. */
  private readonly forces: readonly string[];
  private readonly acts: readonly (readonly string[] | undefined)[];
  private readonly suddenDates: readonly string[];
  private history: string | undefined;

  constructor(writer: PassWriter) {
    const { source, layout } = writer;
    const { exits } = layout;
    this.writer = writer;
    this.everyState = Array.from({ length: layout.states }, (_, state) => state);
    for (const { rate } of exits) source.add("terms", `${source.use("rate", rate)}.of(p);`);
    this.acts = exits.map(({ acts }) =>
      acts?.map((tree) => {
        if (tree.kind === "number") return String(tree.value);
        const name = source.variable("acts");
        source.add("start", `${name} = ${writer.print(tree)};`);
        return name;
      }),
    );
    this.suddenDates = exits.map(({ rate }) => (rate.frequency ? "" : source.clock("suddenExit")));
    this.forces = exits.map(({ rate }, at) => (rate.frequency ? "0" : this.forceOf(rate, this.suddenDates[at])));
    this.force = plus(...this.forces.filter((_, at) => !this.acts[at]));
    this.staying = exits.some(({ acts }) => !acts) ? source.variable("staying", "1") : "1";
    this.decay = this.force === "0" ? ONE : this.decayOverCell();
    this.stayingNow = times(this.staying, this.force === "0" ? "1" : "decay");
    const leaving = this.everyState.map((state) =>
      plus(...this.forces.map((force, at) => times(force, this.acts[at]?.[state] ?? "0"))),
    );
    this.follower = layout.lives ? followLives(writer, layout.lives) : followForces(writer, leaving);
    this.all = this.follow("chance");
    source.add(
      "start",
      ...this.all.chances.map(
        (chance, state) => `${chance} = ${layout.states === 1 ? "1" : `state === ${state} ? 1 : 0`};`,
      ),
    );
  }

  follow(hint: string): Occupancy {
    const occupancy = this.follower(hint);
    this.followed.push(occupancy);
    return occupancy;
  }

  listen(listener: Listener): void {
    this.listeners.push(listener);
  }

  /** The chance of being in force in one of these states at `now`. */
  chanceOf(states: readonly number[], of: Occupancy = this.all): string {
    return times(this.stayingNow, plus(...states.map((state) => of.chances[state])));
  }

  /** The density of leaving these states by a cause over the cell, but for `staying` and `decay`. */
  densityOf(cause: Cause, states: readonly number[], of: Occupancy = this.all): Polynomial {
    if ("move" in cause)
      return states.includes(this.writer.layout.moves[cause.move].from) ? of.density(cause.move) : ["0"];
    const acts = this.acts[cause.exit];
    return sum(
      ...states.map((state) => scaled(of.series[state], times(this.forces[cause.exit], acts?.[state] ?? "1"))),
    );
  }

  /** Stores the integral of a polynomial, and gives the code that sets `name` to its rise over each step. */
  integrator(hint: string, integrand: Polynomial): { name: string; code: string } {
    const { source } = this.writer;
    const name = source.name(hint);
    const series = stored(source, "integrals", `${hint}Integral`, integral(integrand));
    const before = source.variable(`${hint}Before`);
    source.add("integrals", `${before} = 0;`);
    return {
      name,
      code: `const ${name}After = ${valueAt(series, "s")}, ${name} = ${name}After - ${before}; ${before} = ${name}After;`,
    };
  }

  /** A density times `decay`. */
  decayed(density: Polynomial): Polynomial {
    return this.force === "0"
      ? density
      : product(stored(this.writer.source, "integrals", "density", density), this.decay);
  }

  /** The chance of no exit by a date that the pass has come to. */
  stayingAt(date: string): string {
    if (this.staying === "1") return "1";
    if (this.history === undefined) {
      const { source } = this.writer;
      this.history = source.name("history");
      source.add("preamble", `const ${this.history} = new StayingHistory();`);
      source.add("start", `${this.history}.restart();`);
      if (this.force !== "0") source.add("series", `${this.history}.add(now, staying, ${this.force});`);
    }
    return `(+${this.history}.at(${date}))`;
  }

  /** A condition that holds once no later payment can be made. One dated before its death may follow an exit. */
  get hasEnded(): string {
    const none = `${plus(...this.all.chances)} === 0`;
    const canEnd = this.writer.layout.program.accounts.length > 0 && this.staying !== "1" && this.history === undefined;
    return canEnd ? `(${none} || staying === 0)` : none;
  }

  /** Writes the periodic moves and exits, once every listener is known. */
  finish(): void {
    const { source, layout, columns, projects } = this.writer;
    if (projects) {
      const causes: [Cause, number][] = [
        ...layout.moves.map((_, move): [Cause, number] => [{ move }, columns.moves + move]),
        ...layout.exits.map((_, exit): [Cause, number] => [{ exit }, columns.exits + exit]),
      ];
      for (const [cause, column] of causes) {
        const density = this.densityOf(cause, this.everyState);
        if (density.every((coefficient) => coefficient === "0")) continue;
        const { name, code } = this.integrator("leaving", this.decayed(density));
        source.add("step", code, this.writer.tally(column, times(this.staying, name)));
      }
      this.listen((cause, _, mass) =>
        this.writer.tally(
          "move" in cause ? columns.moves + cause.move : columns.exits + cause.exit,
          mass(this.everyState),
        ),
      );
    }
    this.writeMoves();
    for (const exit of layout.exits.keys()) this.writeExit(exit);
  }

  private forceOf(rateSource: RateSource, suddenDate: string): string {
    const { source } = this.writer;
    const rate = source.use("rate", rateSource);
    const [force, end] = [source.variable("exitForce"), source.variable("exitForceEnd", "-Infinity")];
    source.add(
      "forces",
      `if (${hasReached(end)}) {`,
      `if (${hasReached(`${rate}.until`)}) { ${force} = 0; ${end} = Infinity; }`,
      `else { ${rate}.enter(now); ${force} = +${rate}.level; ${end} = Math.min(${rate}.levelEnd, ${rate}.until); }`,
      `if (${force} === Infinity) { ${force} = 0; ${suddenDate} = now + ${AT_ONCE}; }`,
      "}",
      endCellBy(end),
    );
    return force;
  }

  private decayOverCell(): Polynomial {
    const { source } = this.writer;
    source.variable("decay", "1");
    source.add("forces", "staying *= decay; decay = 1;", endCellBy(`now + 0.2 / ${this.force}`));
    const series = ["1"];
    for (let j = 1; j <= DECAY_DEGREE; j++) {
      series.push(source.variable(`decay_${j}`));
      source.add("forces", `decay_${j} = ${times(series[j - 1], this.force, String(-1 / j))};`);
    }
    source.add("advance", `decay = ${valueAt(series, "s")};`);
    return series;
  }

  private periodsOf(rateSource: RateSource, hint: string): Periods {
    const { source } = this.writer;
    const [rate, frequency] = [source.use("rate", rateSource), rateSource.frequency];
    const [date, count] = [source.clock(`${hint}Date`), source.variable(`${hint}Count`)];
    const [chance, end, until] = [
      source.variable(`${hint}Chance`),
      source.variable(`${hint}ChanceEnd`, "-Infinity"),
      source.variable(`${hint}Until`),
    ];
    const tick = `${date} = ++${count} / ${frequency}; if (${date} >= ${until}) ${date} = Infinity;`;
    source.add(
      "start",
      `${until} = ${rate}.until - ${INSTANT}; ${count} = Math.floor((now + ${INSTANT}) * ${frequency}) | 0; ${tick}`,
    );
    const read = `if (${date} > ${end}) { ${rate}.enter((${count} - 1) / ${frequency}); ${chance} = +${rate}.level; ${end} = ${rate}.levelEnd + ${INSTANT}; }`;
    // The chance is read ahead only for a date that the pass is sure to reach.
    const regular = lines(
      `if (${date} < cellEnd) { ${read} }`,
      `ticks = Math.floor((${end} < ${until} - ${1 / (frequency ?? 1)} ? ${end} : ${until} - ${1 / (frequency ?? 1)}) * ${frequency}) + 1 - ${count};`,
    );
    return { date, chance, read, tick, regular: { count: regular, tick: `${count}++;` } };
  }

  private announce(cause: Cause, date: string, share: (state: number) => string): string {
    const mass = (states: readonly number[], of: Occupancy = this.all): string =>
      times(this.stayingNow, plus(...states.map((state) => times(share(state), of.chances[state]))));
    return lines(...this.listeners.map((listener) => listener(cause, date, mass, share)));
  }

  /** Moves at one instant exclude each other, so every one is taken from the chances before any. */
  private writeMoves(): void {
    const { source, layout } = this.writer;
    const moves = layout.moves.flatMap((move, at) => {
      if (!move.periodic) return [];
      source.add("start", `${source.use("rate", move.periodic)}.of(p);`);
      return { ...move, at, ...this.periodsOf(move.periodic, "move"), share: source.name("share") };
    });
    if (moves.length === 0) return;
    source.add("moves", `if (${moves.map(({ date }) => hasReached(date)).join(" || ")}) {`);
    for (const { from, at, date, chance, read, tick, share } of moves) {
      const paid = this.announce({ move: at }, date, (state) => (state === from ? share : "0"));
      const isOccupied = `${this.all.chances[from]} > 0 && ${isBefore("now", `needed + ${2 * INSTANT}`)}`;
      source.add(
        "moves",
        `let ${share} = 0;`,
        `if (${hasReached(date)}) { if (${isOccupied}) { ${read} ${share} = ${chance};`,
        paid,
        `} ${tick} }`,
      );
    }
    const leaving = this.everyState.map((state) =>
      plus(...moves.flatMap(({ from, share }) => (from === state ? share : []))),
    );
    for (const [state, total] of leaving.entries()) {
      if (total !== "0")
        source.add(
          "moves",
          `if (${total} > 1 + 1e-12) ${source.use("layout", layout)}.refuseChances(${state}, now, ${total});`,
        );
    }
    for (const { chances } of this.followed) {
      const after = chances.map((chance, state) => {
        const entering = moves.flatMap(({ from, to, share }) =>
          to === state && to !== DEAD ? times(share, chances[from]) : [],
        );
        return plus(leaving[state] === "0" ? chance : `${chance} * Math.max(0, 1 - ${leaving[state]})`, ...entering);
      });
      source.add("moves", `{ const ${after.map((chance, state) => `after${state} = ${chance}`).join(", ")};`);
      source.add("moves", `${chances.map((chance, state) => `${chance} = after${state};`).join(" ")} }`);
    }
    source.add("moves", "cellEnd = now;", "}");
  }

  private writeExit(exit: number): void {
    const { source, layout } = this.writer;
    const { rate } = layout.exits[exit];
    const sudden = this.suddenDates[exit];
    const { date, chance, read, tick, regular }: Periods = rate.frequency
      ? this.periodsOf(rate, "exit")
      : { date: sudden, chance: "1", read: "", tick: `${sudden} = Infinity;` };
    const acts = this.acts[exit];
    const share = (state: number): string => times(chance, acts?.[state] ?? "1");
    const leave = acts
      ? [
          ...this.followed.flatMap(({ chances }) =>
            chances.map((own, state) => share(state) !== "0" && `${own} *= 1 - ${share(state)};`),
          ),
          "cellEnd = now;",
        ]
      : [`staying *= 1 - ${chance};`, this.history && `${this.history}.add(now, ${this.stayingNow}, ${this.force});`];
    // Once the policy has ended, an account is stepped no further and a `scale` need have no value.
    const isGuarded = this.staying !== "1" && layout.program.accounts.length > 0;
    const reading = isGuarded && read ? `if (staying > 0) { ${read} }` : read;
    const ending = isGuarded && "if (staying === 0) cellEnd = now;";
    if (regular && !acts && !isGuarded) {
      const leaving = lines(this.announce({ exit }, "now", share), ...leave, regular.tick);
      this.writer.regular.exits.push({ date, frequency: String(rate.frequency), count: regular.count, tick: leaving });
    }
    source.add(
      "exits",
      `if (${hasReached(date)}) {`,
      reading,
      this.announce({ exit }, date, share),
      ...leave,
      ending,
      tick,
      "}",
    );
  }
}
