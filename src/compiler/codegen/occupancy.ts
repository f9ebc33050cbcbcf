// The chance P(r) of being in each state, as a power series over each cell.
// For independent lives it is a product of their survivals. For any other model it solves Kolmogorov's forward equation,
//   P(r)' = Σ P(q) μ(q, r) - P(r) Σ μ(r, q),
// term by term, and the cell is shortened until the last terms are negligible.
import { DEGREE, FORCE_DEGREE } from "../../basis/series.js";
import { INSTANT } from "../../numerics/time.js";
import type { ForceSource } from "./layout.js";
import { endCellBy, hasReached, isBefore, type PassWriter } from "./pass-writer.js";
import {
  derivative,
  difference,
  fromArray,
  ONE,
  type Polynomial,
  product,
  productTerm,
  scaled,
  stored,
  sum,
  valueAt,
} from "./polynomial.js";
import { lines, minus, plus, times } from "./source.js";

/** Some of the policies, such as all of them or those whose guarantee has vested, followed through the states. */
export interface Occupancy {
  /** The variable with the chance of each state at `now`, before any exits that act in every state alike. */
  readonly chances: readonly string[];
  /** The same over the cell. */
  readonly series: readonly Polynomial[];
  /** The density of a move over the cell. */
  density(move: number): Polynomial;
}

/** Writes the code that follows one more Occupancy. `leaving` is each state's force of exit, where states differ. */
export type Follower = (hint: string) => Occupancy;

/** A chance this small is what rounding leaves of a state that all have left. */
const EMPTY = 1e-15;
const TOLERANCE = 1e-13;
const MOST_CELLS = 2_000_000;

/** Which of two lives are alive in each state. */
const ALIVE = [[0, 1], [0], [1]];

export function followLives(writer: PassWriter, lives: readonly ForceSource[]): Follower {
  const { source, layout } = writer;
  const holding = (life: number): number[] =>
    lives.length === 1 ? [0] : [0, 1, 2].filter((state) => ALIVE[state].includes(life));
  const ends = lives.map(() => source.variable("lifeEnd", "-Infinity"));
  const followed = lives.map((life, at) => {
    const isAlive =
      lives.length === 1
        ? "true"
        : holding(at)
            .map((state) => `state === ${state}`)
            .join(" || ");
    return survivalOf(writer, life, ends[at], isAlive);
  });
  const survivals = followed.map(({ survival }) => survival);
  for (const [life, survival] of survivals.entries()) writer.steps?.life(survival, ends[life]);
  source.add(
    "forces",
    `if (${ends.map(hasReached).join(" && ")}) { needed = now; last = certainUntil; if (${hasReached("last")}) break; }`,
  );

  return (hint) => {
    const chances = Array.from({ length: layout.states }, () => source.variable(hint));
    const { line } = followed[0];
    if (line && lives.length === 1) return followLine(writer, chances[0], line);
    const keep = (name: string, a: Polynomial): Polynomial => stored(source, "series", `${hint}${name}`, a);
    const [first, second] = survivals;
    const whileAlive = (state: number, other: Polynomial): Polynomial =>
      keep("Beside", sum([chances[state]], scaled(difference(ONE, other), chances[0])));
    // For each life: the chance of each of its states, but for its own survival.
    const beside =
      lives.length === 1
        ? [[keep("Start", [chances[0]])]]
        : [second, first].map((other, life) => [keep("Both", scaled(other, chances[0])), whileAlive(life + 1, other)]);
    const besideIn = (state: number, life: number): Polynomial => beside[life][Math.min(state, 1)];
    const series = chances.map((_, state) => {
      const life = state === 2 ? 1 : 0;
      return keep("Series", product(besideIn(state, life), survivals[life]));
    });
    source.add("advance", ...chances.map((chance, state) => advance(writer, chance, series[state])));
    for (const [life, end] of ends.entries()) {
      source.add(
        "advance",
        `if (next >= ${end} - ${INSTANT}) ${holding(life)
          .map((state) => chances[state])
          .join(" = ")} = 0;`,
      );
    }
    const densities = new Map<number, Polynomial>();
    const density = (move: number): Polynomial => {
      const { from, life = 0 } = layout.moves[move];
      const dying = (): Polynomial => keep("Dying", difference(["0"], derivative(survivals[life])));
      const known = densities.get(move) ?? keep("Density", product(besideIn(from, life), dying()));
      densities.set(move, known);
      return known;
    };
    return { chances, series, density };
  };
}

/** The variables of a survival that is a straight line: the chance from issue at the cell's start and at the piece's end. */
interface Line {
  readonly alive: string;
  readonly density: string;
  readonly end: string;
  readonly aliveAtEnd: string;
}

/** One life's chance is read from its table, which keeps every digit where nearly all die within a year. */
function followLine({ source }: PassWriter, chance: string, { alive, density, end, aliveAtEnd }: Line): Occupancy {
  const perAlive = source.variable("perAlive");
  source.add("series", `if (${perAlive} === 0 && ${alive} > 0) ${perAlive} = 1 / ${alive};`);
  const [start, dying] = stored(source, "series", "line", [times(perAlive, alive), times(perAlive, density)]);
  source.add(
    "advance",
    `${chance} = next >= ${end} - ${INSTANT} ? ${perAlive} * ${aliveAtEnd} : ${start} - s * ${dying};`,
  );
  return { chances: [chance], series: [[start, `(-${dying})`]], density: () => [dying] };
}

/** One life's survival from the cell's start. `end` is kept as the time by which it has surely died. */
function survivalOf(
  writer: PassWriter,
  lifetimes: ForceSource,
  end: string,
  isAlive: string,
): { survival: Polynomial; line?: Line } {
  const { source } = writer;
  const life = source.name("life");
  source.add(
    "start",
    `const ${life} = ${isAlive === "true" ? "" : `!(${isAlive}) ? undefined : `}${source.use("lifetimes", lifetimes)}.of(p);`,
    `if (${life} !== undefined) { ${end} = Infinity; isBounded &&= ${life}.bounded; }`,
  );
  const isFollowed = `${life} !== undefined && ${isBefore("now", end)} && ${isBefore("now", "needed")}`;
  if (!lifetimes.linear) {
    const buffer = source.use("survival", new Float64Array(DEGREE + 1));
    source.add(
      "forces",
      `if (${isFollowed}) { const end = +${life}.survivalSeries(now, ${buffer}); ${endCellBy("end")} ${end} = +${life}.end; }`,
      `else { ${buffer}.fill(0); ${end} = Math.min(${end}, now); }`,
    );
    return { survival: stored(source, "forces", "alive", ["1", ...fromArray(buffer, DEGREE).slice(1)]) };
  }
  const none = source.use("none", new Float64Array(0));
  const [starts, alives, densities] = ["starts", "alives", "densities"].map((hint) => source.variable(hint, none));
  const [piece, built] = [source.variable("piece"), source.variable("built", "-Infinity")];
  const [alive, density, pieceEnd, aliveAtEnd] = ["aliveNow", "dying", "lineEnd", "aliveAtEnd"].map((hint) =>
    source.variable(hint),
  );
  const slope = source.variable(`${source.name("alive")}_1`);
  source.add(
    "forces",
    `if (${isFollowed}) {`,
    `if (${hasReached(built)}) {`,
    `${life}.reach(Math.max(now + ${3 * INSTANT}, ${life}.bounded ? needed : Math.min(needed, now + 32)));`,
    `${starts} = ${life}.starts; ${alives} = ${life}.alives; ${densities} = ${life}.densities;`,
    `${built} = ${starts}[${life}.pieces]; ${end} = +${life}.end;`,
    "}",
    `while (${starts}[${piece} + 1] <= now + ${INSTANT}) ${piece}++;`,
    `${density} = ${densities}[${piece}]; ${pieceEnd} = ${starts}[${piece} + 1]; ${aliveAtEnd} = ${alives}[${piece} + 1];`,
    `${alive} = ${alives}[${piece}] - ${density} * (now - ${starts}[${piece}]); ${slope} = -${density} / ${alive};`,
    endCellBy(pieceEnd),
    `} else { ${slope} = ${density} = ${alive} = ${aliveAtEnd} = 0; ${end} = Math.min(${end}, now); }`,
  );
  return { survival: ["1", slope], line: { alive, density, end: pieceEnd, aliveAtEnd } };
}

/** `leaving` is each state's further force of exit over the cell. */
export function followForces(writer: PassWriter, leaving: readonly string[]): Follower {
  const { source, layout } = writer;
  const { moves } = layout;
  const forces = new Map<ForceSource, { name: string; series: Polynomial; isMissing: string }>();
  source.variable("cellCount");
  source.add(
    "forces",
    endCellBy("now + 1"),
    `if (++cellCount > ${MOST_CELLS}) refuseStiff(now, ${MOST_CELLS}, place);`,
  );
  for (const { force } of moves) {
    if (!force || forces.has(force)) continue;
    const [name, buffer] = [source.name("force"), source.use("forceSeries", new Float64Array(FORCE_DEGREE + 1))];
    const isMissing = source.variable("isMissing", "false");
    const sources = moves.flatMap((move) => (move.force === force ? move.from : []));
    const isNeeded = Array.from({ length: layout.states }, (_, state) => state)
      .filter((state) => sources.some((from) => layout.reaches(state, from)))
      .map((state) => `state === ${state}`);
    const unless = isNeeded.length < layout.states ? `!(${isNeeded.join(" || ")}) ? undefined : ` : "";
    source.add("start", `const ${name} = ${unless}${source.use("forces", force)}.of(p);`);
    source.add(
      "forces",
      `if (${name} !== undefined && ${isBefore("now", "needed")}) {`,
      `const end = +${name}.forceSeries(now, ${buffer}); ${endCellBy("end")}`,
      `${isMissing} = Number.isNaN(${buffer}[0]);`,
      `if (${isMissing}) ${buffer}.fill(0);`,
      `} else { ${buffer}.fill(0); ${isMissing} = false; }`,
    );
    forces.set(force, { name, isMissing, series: stored(source, "forces", "mu", fromArray(buffer, FORCE_DEGREE)) });
  }
  for (const [force, { series }] of forces) writer.steps?.force(force, series);

  return (hint) => {
    const chances = Array.from({ length: layout.states }, () => source.variable(hint));
    const declare = (name: string, length: number): string[] => {
      const own = source.name(`${hint}${name}`);
      return Array.from({ length }, (_, j) => source.variable(`${own}_${j}`));
    };
    const series = chances.map(() => declare("Series", DEGREE + 1));
    const densities = moves.map(({ force }) => (force ? declare("Density", DEGREE) : ["0"]));
    source.add("series", chances.map((chance, state) => `${series[state][0]} = ${chance};`).join(" "));
    for (let j = 0; j < DEGREE; j++) {
      const flows = (end: "from" | "to", state: number): string[] =>
        moves.flatMap((move, at) => (move.force && move[end] === state ? densities[at][j] : []));
      for (const [at, { from, force }] of moves.entries()) {
        const mu = force && forces.get(force)?.series;
        if (mu) source.add("series", `${densities[at][j]} = ${productTerm(series[from], mu, j)};`);
      }
      for (const [state, terms] of series.entries()) {
        const out = plus(...flows("from", state), times(leaving[state], terms[j]));
        source.add(
          "series",
          `${terms[j + 1]} = ${times(String(1 / (j + 1)), minus(plus(...flows("to", state)), out))};`,
        );
      }
    }
    source.add("series", shortenCell(series));
    for (const { from, force } of moves) {
      const own = force && forces.get(force);
      if (!own) continue;
      const isOccupied = `Math.max(${chances[from]}, ${valueAt(series[from], "h")}) > ${EMPTY}`;
      source.add(
        "integrals",
        `if (${own.isMissing}) { const h = cellEnd - now; if (${isOccupied}) throw ${own.name}?.missing(now); ${series[from].join(" = ")} = 0; }`,
      );
    }
    source.add("advance", ...chances.map((chance, state) => advance(writer, chance, series[state])));
    return { chances, series, density: (move) => densities[move] };
  };
}

/** Each state's last two terms must be negligible beside its first four, or beside all the states together. */
function shortenCell(series: readonly Polynomial[]): string {
  const size = (terms: Polynomial): string =>
    valueAt(
      terms.map((term) => `Math.abs(${term})`),
      "h",
    );
  const tests = series.map((terms) => {
    const last = `(0.1 * Math.abs(${terms[DEGREE - 1]}) + h * Math.abs(${terms[DEGREE]}))`;
    return `power * ${last} <= ${TOLERANCE} * ${size(terms.slice(0, 4))} + floor`;
  });
  return lines(
    `for (let h = cellEnd - now, floor = 1e-22 * ${plus(...series.map(([first]) => first))}; ; cellEnd = now + h) {`,
    `const square = h * h, eighth = square * square * square * square, power = eighth * square * h;`,
    `if (${tests.join(" && ")}) break;`,
    `if ((h *= 0.75) < ${2 * INSTANT}) refuseStiff(now, ${MOST_CELLS}, place);`,
    "}",
  );
}

function advance(writer: PassWriter, chance: string, series: Polynomial): string {
  return series.length > 3 ? writer.settle(chance, valueAt(series, "s")) : `${chance} = ${valueAt(series, "s")};`;
}
