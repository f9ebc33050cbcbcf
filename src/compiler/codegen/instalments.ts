// Instalments: the sum over their dates of amount × discount × the chance of a state in which they are paid.
import { type Expr, findNode, reads } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";
import type { Instalments } from "../../product/core.js";
import { identityOf } from "../../product/lower.js";
import { branchesWithTime, readsPolicy } from "../analysis/clocks.js";
import type { Unit } from "../program.js";
import { type Guarantees, hasGuarantee } from "./guarantees.js";
import type { InForce } from "./in-force.js";
import { ENDS } from "./layout.js";
import { hasReached, type PassWriter } from "./pass-writer.js";
import { sum } from "./polynomial.js";
import { lines, minus, plus, times } from "./source.js";

/** The variables of a run of dates, which the units that have the same dates share. */
interface Dates {
  readonly from: string;
  readonly frequency: string;
  /** The frequency as a literal, or else what tells its formula from another's. */
  readonly divisor: string;
  readonly identity: string | undefined;
  /** The number of the next instalment, and the most that any unit has. */
  readonly index: string;
  readonly most: string;
  /** The date of an instalment, by its number. */
  dateOf(index: string): string;
}

/** One unit's code: at any date; to bring down the count of dates at which nothing is new; and at each of those. */
interface Instalment {
  readonly atDate: string;
  readonly count: string;
  readonly tick: string;
}

const SUMS_KEPT = 256;

export class InstalmentWriter {
  private readonly writer: PassWriter;
  private readonly inForce: InForce;
  private readonly guarantees: Guarantees;
  private readonly dates = new Map<string, Dates & { readonly payments: Instalment[] }>();
  private readonly summed = new Map<string, { unit: number; count: string; dates: Dates; users: number[] }>();

  constructor(writer: PassWriter, inForce: InForce, guarantees: Guarantees) {
    this.writer = writer;
    this.inForce = inForce;
    this.guarantees = guarantees;
  }

  add(unit: number, payment: Instalments<Expr>): void {
    const { writer } = this;
    const { ending } = writer.layout.program.units[unit];
    if (writer.kind.sharesSums && this.canShareSums(payment, ending.amount)) {
      const key = identityOf({ ...payment, states: [] });
      const group = this.summed.get(key);
      if (group) {
        group.users.push(unit);
        writer.source.add("terms", `limits[${unit}] = limits[${group.unit}]; maturities[${unit}] = NaN;`);
      } else {
        const dates = this.declareDates(payment);
        this.summed.set(key, { unit, dates, count: this.writeTerms(unit, payment, dates).count, users: [unit] });
      }
      return;
    }
    const key = identityOf([payment.from, payment.frequency, payment.arrears]);
    const dates = this.dates.get(key) ?? { ...this.declareDates(payment), payments: [] };
    this.dates.set(key, dates);
    dates.payments.push(this.paymentOf(unit, payment, dates));
  }

  finish(): void {
    const { source } = this.writer;
    for (const { index, most, divisor, identity, dateOf, payments } of this.dates.values()) {
      const date = source.clock("nextDate");
      const tick = `${date} = ${index} < ${most} ? ${dateOf(index)} : Infinity;`;
      source.add("start", tick);
      const all = (part: keyof Instalment): string => lines(...payments.map((payment) => payment[part]));
      source.add(
        "dates",
        `if (${hasReached(date)}) {`,
        `const date = ${date};`,
        all("atDate"),
        `${index}++;`,
        tick,
        "}",
      );
      this.writer.regular.instalments.push({
        ...{ date, frequency: divisor, identity },
        count: lines(`ticks = ${most} - 1 - ${index};`, all("count")),
        tick: lines(all("tick"), `${index}++;`),
      });
    }
    for (const group of this.summed.values()) this.writeSums(group);
  }

  private declareDates({ frequency, arrears }: Instalments<Expr>): Dates {
    const { source } = this.writer;
    const [from, index, most] = ["from", "index", "most"].map((hint) => source.variable(hint));
    const perYear = source.variable("frequency", "1");
    const divisor = frequency.kind === "number" ? String(Math.round(frequency.value)) : perYear;
    const dateOf = (at: string): string => `${from} + ${arrears ? `(${at} + 1)` : at} / ${divisor}`;
    source.add("start", `${index} = ${within(`elapsed - ${from}`, perYear, arrears)} | 0;`);
    const identity = frequency.kind === "number" ? undefined : identityOf(frequency);
    return { from, frequency: perYear, divisor, identity, index, most, dateOf };
  }

  private writeTerms(unit: number, payment: Instalments<Expr>, dates: Dates): { count: string; certain: string } {
    const { writer } = this;
    const { source, layout } = writer;
    const { gate, certainty } = layout.program.units[unit].ending;
    const { from, frequency, most, dateOf } = dates;
    const { arrears, single, states, vests } = payment;
    const [count, certain] = [source.variable("count"), hasGuarantee(payment) ? source.variable("certain") : "0"];
    // Once a guarantee has vested, only an exit can stop it.
    const needsNoLife = certain !== "0" && layout.exits.length === 0 && (!vests || states.length === 0);
    const check = (span: string, years: string): string =>
      `checkWholePeriods(payments[${unit}], "${span}", ${years}, ${frequency}, warn);`;
    source.add(
      "terms",
      `limits[${unit}] = 0; maturities[${unit}] = NaN;`,
      "{ let until = 0, guaranteed = 0;",
      writer.term(unit, single ? "at" : "from", from, payment.from, "checkedTime"),
      writer.term(unit, "until", "until", payment.until, "checkedEnd"),
      certain !== "0" && writer.term(unit, "guaranteed", "guaranteed", payment.guaranteed, "checkedTime"),
      writer.term(unit, "frequency", frequency, payment.frequency, "checkedFrequency"),
      `key = "";${gate ? ` t = inside = ${from};` : ""}`,
      `if (until > ${from}${gate ? ` && ${writer.print(gate)}` : ""}${certainty === "exact" ? "" : ` && ends[${ENDS * unit}] > 0`}) {`,
      `${count} = ${within(`until - ${from}`, frequency, arrears)};`,
      certainty !== "exact" && `${count} = Math.min(${count}, ends[${ENDS * unit}]);`,
      !single && check("window", `until - ${from}`),
      certain !== "0" &&
        `${certain} = Math.min(${count}, ${within("guaranteed", frequency, arrears)}); ${check("guarantee", "guaranteed")}`,
      states.length === 0 && `${count} = ${certain};`,
      `if (${count} > 0) limits[${unit}] = ${needsNoLife ? `${certain} === ${count} ? ${from} : ` : ""}${dateOf(`(${count} - 1)`)};`,
      certain !== "0" && `if (${certain} > 0) certainUntil = Math.max(certainUntil, ${dateOf(`(${certain} - 1)`)});`,
      single && `maturities[${unit}] = ${from};`,
      `${most} = Math.max(${most}, ${count});`,
      "} }",
    );
    writer.followTo(unit, `(${count} > 0 ? ${from}${single ? "" : ` + ${count} / ${frequency}`} : 0)`);
    return { count, certain };
  }

  private paymentOf(unit: number, payment: Instalments<Expr>, dates: Dates): Instalment {
    const { writer, inForce } = this;
    const { source } = writer;
    const { amount: tree } = writer.layout.program.units[unit].ending;
    const { from, frequency, index } = dates;
    const { count, certain } = this.writeTerms(unit, payment, dates);
    let probability = inForce.chanceOf(payment.states);
    const isOwedAfterDeath = certain !== "0" && (!payment.vests || payment.states.length === 0);
    if (certain !== "0") {
      const { chance, vested } = this.guarantees.of(unit, payment, from, `${certain} > 0`);
      const unvested = minus(probability, inForce.chanceOf(payment.states, vested));
      probability = `${index} < ${certain} ? ${isOwedAfterDeath ? chance : unvested} : ${probability}`;
    }
    writer.discount();
    // An amount that does not read t is worked out once a year, or once.
    const [amount, known] = [source.variable("instalment"), source.variable("knownTo", "-1")];
    const start = `${from} + ${index} / ${frequency} + ${INSTANT}`;
    const knownTo = reads(tree, "t")
      ? "-1"
      : reads(tree, "k")
        ? `Math.ceil((Math.floor(inside) + 1 - ${from} - ${INSTANT}) * ${frequency}) - 1`
        : "Infinity";
    const paid = {
      probability: "chanceOfPayment",
      time: "date",
      from: "date",
      to: "date",
      closing: String(payment.arrears),
      ...(isOwedAfterDeath && { certainWorth: `(${index} < ${certain} ? discountNow * ${amount} : 0)` }),
    };
    const evaluate = (date: string): string =>
      lines(`t = ${date}; inside = ${start};`, writer.evaluate(unit, amount, tree), `${amount} /= ${frequency};`);
    const pay = (isRegular: boolean): string => {
      const figures = { amount: `chanceOfPayment * ${amount}`, worth: `chanceOfPayment * discountNow * ${amount}` };
      return `${writer.byPeriod ? `if (${amount} !== 0) ` : ""}${writer.pay(unit, { ...paid, ...figures, ...(isRegular && { time: "now", isInPeriod: true }) })}`;
    };
    const atDate = lines(
      `if (${index} < ${count}) {`,
      `const chanceOfPayment = ${probability};`,
      "if (chanceOfPayment > 0) {",
      `if (${index} > ${known}) { ${evaluate("date")} ${known} = ${knownTo}; }`,
      writer.steps?.payment(unit, "dated", `${amount} * discountNow`),
      writer.steps?.certain(unit, `${index} < ${certain}`),
      pay(false),
      "} }",
    );
    const limit = (end: string): string => `if (${end} - ${index} < ticks) ticks = ${end} - ${index};`;
    const moves = reads(tree, "t");
    return {
      atDate,
      count: `if (${index} < ${count}) { ${limit(count)} ${moves ? "" : limit(`${known} + 1`)} }${moves ? "" : ` else ${amount} = 0;`}`,
      tick: moves
        ? `if (${index} < ${count}) { const chanceOfPayment = ${probability}; if (chanceOfPayment > 0) { ${evaluate("now")} ${pay(true)} } }`
        : `{ const chanceOfPayment = ${probability}; ${pay(true)} }`,
    };
  }

  /** Running sums pay only where policies share them, and need survival that is a straight line between birthdays. */
  private canShareSums(payment: Instalments<Expr>, amount: Expr): boolean {
    const { layout } = this.writer;
    const isCapped = branchesWithTime(amount) && findNode(amount, ({ kind }) => kind === "parameter") !== undefined;
    const isPlain = layout.exits.length === 0 && !hasGuarantee(payment) && !payment.single;
    const isLinear = layout.lives?.every(({ linear }) => linear) ?? false;
    const isShared = !isCapped && ![amount, payment.from, payment.frequency].some(readsPolicy);
    return isPlain && isLinear && isShared;
  }

  private writeSums({
    unit,
    count,
    dates,
    users,
  }: {
    unit: number;
    count: string;
    dates: Dates;
    users: number[];
  }): void {
    const { writer, inForce } = this;
    const { source, layout } = writer;
    const own = layout.program.units[unit] as Unit & { kind: "instalments" };
    const { frequency, index, dateOf } = dates;
    const degree = layout.lives?.length ?? 1;
    const width = 2 * (degree + 1);
    const [cache, sums, zero] = [source.name("sumsKept"), source.name("sums"), source.name("firstDate")];
    const slots = layout.program.slotsRead([own.ending.amount, own.from.tree, own.frequency.tree]);
    const terms = [own.from.tree, own.frequency.tree].map((tree) => writer.print(tree));
    source.add(
      "preamble",
      `const ${cache} = new ObjectCache([${slots}], ${SUMS_KEPT}, (p) =>`,
      `new RunningSums(${writer.kernel(own.ending.amount)}, p, money, ${degree}, checkedTime(${terms[0]}), checkedFrequency(${terms[1]}), ${Number(own.arrears)}));`,
    );
    source.add(
      "start",
      `const ${sums} = ${cache}.get(p), ${zero} = ${dateOf("0")};`,
      `let ${sums}Table = ${sums}.table, ${sums}Size = ${sums}.size | 0;`,
    );
    const between = (upTo: string, highest: number): string =>
      lines(
        `if (${upTo} > ${sums}Size) { ${sums}.extend(${upTo}); ${sums}Table = ${sums}.table; ${sums}Size = ${sums}.size | 0; }`,
        `const a = ${width} * ${index}, b = ${width} * ${upTo}, table = ${sums}Table;`,
        ...Array.from(
          { length: highest + 1 },
          (_, d) =>
            `const sum${d} = table[b + ${2 * d}] - table[a + ${2 * d}] + (table[b + ${2 * d + 1}] - table[a + ${2 * d + 1}]);`,
        ),
      );
    const aboutStart = ["sum0", "(sum1 - cellStart * sum0)", "(sum2 - cellStart * (2 * sum1 - cellStart * sum0))"];
    const statesOf = (user: number): readonly number[] => layout.program.units[user].states;
    const overCell = (user: number): string =>
      plus(
        ...sum(...statesOf(user).map((state) => inForce.all.series[state])).map((term, d) =>
          times(term, aboutStart[d]),
        ),
      );
    source.add(
      "step",
      `{ const reached = Math.ceil((next - ${zero} - ${INSTANT}) * ${frequency}), upTo = (reached < ${count} ? reached : ${count}) | 0;`,
      `if (upTo > ${index}) {`,
      between("upTo", degree),
      ...users.map((user) => `mean${user} += ${overCell(user)};`),
      `${index} = upTo; } }`,
    );
    // The last date is the end of the last cell.
    source.add(
      "finish",
      `if (${index} < ${count} && ${hasReached(`(${dateOf(index)})`)} && ${inForce.chanceOf(inForce.everyState)} > 0) {`,
      between(`(${index} + 1)`, 0),
      ...users.map((user) => `mean${user} += sum0 * ${inForce.chanceOf(statesOf(user))};`),
      "}",
    );
  }
}

/** How many instalments are dated within so many years of `from`: before their end if due, and up to it in arrears. */
function within(years: string, frequency: string, arrears: boolean): string {
  return `Math.max(0, ${arrears ? `Math.floor((${years} + ${INSTANT})` : `Math.ceil((${years} - ${INSTANT})`} * ${frequency}))`;
}
