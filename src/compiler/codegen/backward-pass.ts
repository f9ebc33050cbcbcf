// The backward pass: Thiele's equation, over the steps that a forward pass has noted. All is in present values.
// With a rate b in state i, a payment b(i, j) on a move, and the sum at risk R = b(i, j) + V(j) - V(i):
//   -V(i)'    = b + Σ μ(i, j) R
//   -Cov(i)'  = Σ μ(i, j) (R R* + Cov(j) - Cov(i))                                      (Hattendorff)
//   -M(i, k)' = Σ μ(i, j) (Σ C(k, r) R^(k - r) M(j, r) - M(i, k) - k R M(i, k - 1))     (moments about the mean)
// Each is one linear equation with its own source. A step solves it by Gauss collocation, iterated to convergence.
import type { Layout } from "./layout.js";
import { lines, minus, plus, times } from "./source.js";
import { type Status, StatusGraph, type Way } from "./statuses.js";
import { cell, type Jump, type StepColumns } from "./steps.js";

/** With one weighting of the units, its mean and its moments about that up to `order`. With two, their covariance. */
export type Wanted = { readonly weightings: 1; readonly order: number } | { readonly weightings: 2; readonly order: 2 };

/**
 * Goes back from the row `last`. For each date reached, state and set of vested guarantees, it writes the means and then
 * the moments to `found`. It gives the largest mean that it met.
 */
export type BackwardPass = (last: number, a: ArrayLike<number>, b: ArrayLike<number>, found: Float64Array) => number;

/** Iteration stops when what is left is below this share of a step's change: for means, and for the rest. */
const LEFT_OVER = { mean: 2e-12, moment: 2e-10 };
const MOST_ROUNDS = 18;

export function backwardPassSource(layout: Layout, columns: StepColumns, wanted: Wanted): string {
  return new BackwardWriter(layout, columns, wanted).source();
}

/** How many guarantees vest in some states and not in others. */
export function conditionalGuarantees({ vestings }: StepColumns): number {
  return vestings.filter(({ inStates }) => inStates !== undefined).length;
}

class BackwardWriter {
  private readonly layout: Layout;
  private readonly columns: StepColumns;
  private readonly graph: StatusGraph;
  private readonly statuses: readonly Status[];
  /** The prefixes of the variables: one for each weighting's mean, and one for each moment from the second. */
  private readonly means: readonly string[];
  private readonly moments: readonly string[];
  private readonly nodes: readonly number[];

  constructor(layout: Layout, columns: StepColumns, { weightings, order }: Wanted) {
    this.layout = layout;
    this.columns = columns;
    this.graph = new StatusGraph(layout, columns);
    this.statuses = this.graph.statuses;
    this.means = ["meanA", "meanB"].slice(0, weightings);
    this.moments = Array.from({ length: order - 1 }, (_, at) => `moment${at + 2}_`);
    this.nodes = columns.rule.nodes.map((_, j) => j);
  }

  source(): string {
    const { columns, statuses, means } = this;
    const figures = statuses.flatMap(({ name }) => [...means, ...this.moments].map((figure) => figure + name));
    const owed = means.flatMap((mean) => columns.vestings.map((_, guarantee) => `${mean}Owed${guarantee}`));
    const weights = means.flatMap((mean, at) =>
      columns.units.map((_, unit) => `const ${mean}Weight${unit} = ${"ab"[at]}[${unit}];`),
    );
    const noteRow = `date >= 0 ? notes[date * ${columns.noteWidth}] | 0 : -1`;
    return lines(
      "(last, a, b, found) => {",
      "const { rows, notes } = steps;",
      ...weights,
      `let ${[...figures, ...owed].map((name) => `${name} = 0`).join(", ")}, largest = 0;`,
      `let date = steps.reached - 1; while (date >= 0 && notes[date * ${columns.noteWidth}] > last) date--;`,
      `for (let step = last, dateStep = ${noteRow}; step >= 0; step--) {`,
      `const row = step * ${columns.width} | 0;`,
      "if (step < last) {",
      ...columns.jumps.toReversed().map((jump) => this.jump(jump)),
      this.step(),
      "}",
      this.dated(false),
      this.vesting(),
      ...statuses.map(({ name }) => `if (Math.abs(meanA${name}) > largest) largest = Math.abs(meanA${name});`),
      `for (; step === dateStep; date--, dateStep = ${noteRow}) {`,
      ...figures.map((figure, at) => `found[date * ${figures.length} + ${at}] = ${figure};`),
      "}",
      // A reserve leaves out an instalment in arrears that is due at that instant.
      this.dated(true),
      "}",
      "return largest;",
      "}",
    );
  }

  /** A weighting of some units' payments, each of which `worth` gives. */
  private weighted(mean: string, units: readonly number[], worth: (unit: number) => string): string {
    return plus(...units.map((unit) => times(`${mean}Weight${unit}`, worth(unit))));
  }

  private dated(inArrears: boolean): string {
    const { units, vestings } = this.columns;
    const own = this.layout.program.units.flatMap((unit, at) =>
      units[at].dated !== undefined && (unit.kind === "instalments" && unit.arrears) === inArrears ? at : [],
    );
    const add = (mean: string, to: string, share: (unit: number) => string): string | false => {
      const paid = this.weighted(mean, own, (unit) => times(share(unit), cell(units[unit].dated ?? 0)));
      return paid !== "0" && `${mean}${to} += ${paid};`;
    };
    return lines(
      ...this.means.flatMap((mean) => [
        ...this.statuses.map((status) => add(mean, status.name, (unit) => this.graph.isPaid(unit, status))),
        ...vestings.map((_, at) => add(mean, `Owed${at}`, (unit) => this.graph.isOwed(unit, at))),
      ]),
    );
  }

  private vesting(): string {
    const { statuses, means } = this;
    const all = this.columns.vestings.map(({ now, inStates }, at) => {
      const bit = this.graph.bits[at];
      const vest = ({ state, name }: Status): string => {
        const taken = [...means, ...this.moments].map((figure) => `${figure}${name} = ${figure}${Number(name) + bit};`);
        return `if (${cell((inStates ?? 0) + state)} > 0.5) { ${taken.join(" ")} }`;
      };
      const before =
        bit === 0
          ? means.map((mean) => `${mean}Owed${at} = 0;`)
          : statuses.filter(({ vested }) => (vested & bit) === 0).map(vest);
      return lines(`if (${cell(now)} !== 0) {`, ...before, "}");
    });
    return lines(...all);
  }

  /** E[(gap + X)^k], or E[(gap A + X)(gap B + Y)], where X and Y are the deviations from the means in a status. */
  private about(k: number, gap: (mean: string) => string, moment: (r: number) => string): string {
    const [a, b = a] = this.means.map(gap);
    let sum = times(a, b);
    for (let r = 2, choices = k; r <= k; r++) {
      choices = (choices * (k - r + 1)) / r;
      sum = plus(r === 2 ? sum : times(sum, a), times(String(choices), moment(r)));
    }
    return sum;
  }

  /** Just before a jump, each figure is a mixture over where the policy goes. */
  private jump({ ways: leavings, isLastAge }: Jump): string {
    if (leavings.length === 0) return "";
    const { means, moments, nodes } = this;
    const ways = this.graph.waysOf(leavings);
    const worth = (unit: number): string => {
      const { over, onLeaving } = this.columns.units[unit];
      const column = isLastAge && over !== undefined ? over + nodes.length - 1 : isLastAge ? undefined : onLeaving;
      return column === undefined ? "0" : cell(column);
    };
    const code = ways.flatMap(({ from, to, pays, owes }, at) =>
      means.map((mean) => {
        const after = plus(
          this.weighted(mean, pays, worth),
          to ? mean + to.name : "0",
          ...owes.map((each) => `${mean}Owed${each}`),
        );
        return `const ${mean}Risk${at} = ${minus(after, mean + from.name)};`;
      }),
    );
    const changes: string[] = [];
    for (const status of new Set(ways.map(({ from }) => from))) {
      const { name } = status;
      const own = ways.flatMap((way, at) => (way.from === status ? { ...way, at } : []));
      const staying = `stays${name}`;
      code.push(`const ${staying} = Math.max(0, 1 - ${plus(...own.map(({ column }) => cell(column)))});`);
      for (const mean of means) {
        code.push(
          `const ${mean}Rise${name} = ${plus(...own.map(({ column, at }) => `${cell(column)} * ${mean}Risk${at}`))};`,
        );
        changes.push(`${mean}${name} += ${mean}Rise${name};`);
      }
      for (const [index, moment] of moments.entries()) {
        const outcome = (risk: (mean: string) => string, to: Status | undefined): string =>
          this.about(
            index + 2,
            (mean) => minus(risk(mean), `${mean}Rise${name}`),
            (r) => (to ? moments[r - 2] + to.name : "0"),
          );
        const leaving = own.map(({ column, to, at }) =>
          times(
            cell(column),
            outcome((mean) => `${mean}Risk${at}`, to),
          ),
        );
        code.push(
          `const ${moment}Before${name} = ${plus(
            times(
              staying,
              outcome(() => "0", status),
            ),
            ...leaving,
          )};`,
        );
        changes.push(`${moment}${name} = ${moment}Before${name};`);
      }
    }
    const happens = [...new Set(ways.map(({ column }) => `${cell(column)} !== 0`))].join(" || ");
    return lines(`if (${happens}) {`, ...code, ...changes, "}");
  }

  private step(): string {
    const { columns, statuses, means, moments, nodes } = this;
    const { rule, units, vestings } = columns;
    const ways = this.graph.waysOf(columns.forces);
    const waysFrom = (status: Status): (Way & { at: number })[] =>
      ways.flatMap((way, at) => (way.from === status ? { ...way, at } : []));
    const rates = this.layout.program.units.flatMap(({ kind }, unit) => (kind === "rate" ? unit : []));
    const worth = (unit: number, j: number): string => {
      const { over } = units[unit];
      return over === undefined ? "0" : cell(over + j);
    };
    const code = [...new Set(ways.map(({ column }) => column))].flatMap((column) =>
      nodes.map((j) => `const mu${column}_${j} = ${cell(column + j)};`),
    );
    const sizes = statuses.map((status) =>
      plus(
        ...waysFrom(status).map(({ column, to }) =>
          times(to ? "1" : "0.5", `(mu${column}_0 + mu${column}_${nodes.length - 1})`),
        ),
      ),
    );
    code.push(`const size = Math.max(${[...new Set(sizes)]});`);
    const inStatus = (figure: string, status: Status | undefined, j: number): string =>
      status ? `${figure}${status.name}_${j}` : "0";

    for (const mean of means) {
      for (const guarantee of vestings.keys()) {
        const owed = `${mean}Owed${guarantee}`;
        const rate = (j: number): string =>
          this.weighted(mean, rates, (unit) => times(this.graph.isOwed(unit, guarantee), worth(unit, j)));
        code.push(...nodes.map((j) => `const ${owed}_${j} = ${plus(owed, integral(rule.onwards[j], rate))};`));
        code.push(`${owed} += ${integral(rule.weights, rate)};`);
      }
      for (const [at, { pays, owes }] of ways.entries()) {
        const paid = (j: number): string =>
          plus(
            this.weighted(mean, pays, (unit) => worth(unit, j)),
            ...owes.map((each) => `${mean}Owed${each}_${j}`),
          );
        code.push(...nodes.map((j) => `const ${mean}Paid${at}_${j} = ${paid(j)};`));
      }
      const source = (status: Status, j: number): string =>
        plus(
          this.weighted(mean, rates, (unit) => times(this.graph.isPaid(unit, status), worth(unit, j))),
          ...waysFrom(status).map(({ column, at }) => `mu${column}_${j} * ${mean}Paid${at}_${j}`),
        );
      code.push(this.solve(mean, ways, source, LEFT_OVER.mean));
      if (moments.length === 0) continue;
      for (const [at, { from, to }] of ways.entries()) {
        const risk = (j: number): string =>
          minus(plus(`${mean}Paid${at}_${j}`, inStatus(mean, to, j)), inStatus(mean, from, j));
        code.push(...nodes.map((j) => `const ${mean}Risk${at}_${j} = ${risk(j)};`));
      }
    }
    for (const [index, moment] of moments.entries()) {
      const k = index + 2;
      const source = (status: Status, j: number): string =>
        plus(
          ...waysFrom(status).map(({ column, to, at }) => {
            const risk = (mean: string): string => `${mean}Risk${at}_${j}`;
            const arriving = this.about(k, risk, (r) => (r < k ? inStatus(moments[r - 2], to, j) : "0"));
            const drift = k > 2 ? times(String(k), risk(means[0]), inStatus(moments[index - 1], status, j)) : "0";
            return times(`mu${column}_${j}`, minus(arriving, drift));
          }),
        );
      code.push(this.solve(moment, ways, source, moments.length > 1 ? LEFT_OVER.mean : LEFT_OVER.moment));
    }
    return lines(...code);
  }

  /** Solves -y' = source + Σ μ (y(j) - y(i)) over the step. It leaves y at each node, and at the step's start. */
  private solve(
    figure: string,
    ways: readonly Way[],
    source: (status: Status, j: number) => string,
    leftOver: number,
  ): string {
    const { statuses, nodes } = this;
    const { onwards, weights } = this.columns.rule;
    const each = (write: (y: string, j: number, status: Status) => string): string[] =>
      statuses.flatMap((status) => nodes.map((j) => write(figure + status.name, j, status)));
    const moving = (status: Status, j: number): string[] =>
      ways.flatMap(({ from, to, column }) =>
        from === status
          ? `mu${column}_${j} * ${minus(to ? `${figure}${to.name}_${j}` : "0", `${figure}${from.name}_${j}`)}`
          : [],
      );
    return lines(
      ...each((y, j, status) => `const ${y}Source${j} = ${source(status, j)}; let ${y}_${j} = ${y};`),
      `for (let rounds = ${roundsFor(leftOver)}; ; ) {`,
      ...each((y, j, status) => `const ${y}Slope${j} = ${plus(`${y}Source${j}`, ...moving(status, j))};`),
      "if (--rounds === 0) {",
      ...statuses.map(({ name }) => `${figure}${name} += ${integral(weights, (j) => `${figure}${name}Slope${j}`)};`),
      "break; }",
      ...each((y, j) => `${y}_${j} = ${y} + ${integral(onwards[j], (l) => `${y}Slope${l}`)};`),
      "}",
    );
  }
}

function integral(weights: readonly number[], value: (j: number) => string): string {
  return plus(...weights.map((weight, j) => times(`(${weight})`, value(j))));
}

/** After n rounds, size^n / (n + 1)! of the step's change is left, where `size` is the force times the length. */
function roundsFor(leftOver: number): string {
  let [choice, factorial] = ["", 2];
  for (let rounds = 2; rounds < 12; rounds++) {
    factorial *= rounds + 1;
    choice += `size < ${((leftOver * factorial) ** (1 / rounds)).toPrecision(2)} ? ${rounds} : `;
  }
  return `${choice}${MOST_ROUNDS}`;
}
