import { type AgeSeries, lastAgeOf, shifted, type TableFigures, valueAt } from "./age-series.js";
import type { Reader, RowLayout } from "./reader.js";

/** What a file says about the age of a select table's rows. */
export interface LayoutEvidence {
  readonly rows: RowLayout;
  /** Completes "The file …". */
  readonly reason: string;
  /** It comes from the table's own ages or their heading. A title or a symbol is only a sign. */
  readonly isProof: boolean;
}

/** Fewer equal rates than this could be chance. */
const FEWEST_EQUAL_RATES = 3;

/** The layout that `rows` gives or that the file proves. The two look alike, so it is never taken from the figures. */
export function chooseLayout(reader: Reader, evidence: LayoutEvidence | undefined, period: number): RowLayout {
  const { name, choice } = reader;
  const options = [
    { key: "rows", value: "attained-age", about: "row x holds the rates at age x, for each duration" },
    {
      key: "rows",
      value: "issue-age",
      about: `row x follows a life selected at x, and ends in the rate at age x + ${period}`,
    },
  ] as const;
  if (choice.rows === undefined) {
    if (evidence?.isProof) return evidence.rows;
    const sign = evidence === undefined ? "" : ` It ${evidence.reason}, which suggests the first.`;
    const message = `${name} looks like a select table, whose rows can be read in two ways.${sign}`;
    reader.ask(message, evidence?.rows === "issue-age" ? options.toReversed() : options);
  }
  if (evidence === undefined || evidence.rows === choice.rows) return choice.rows;
  const message = `${name} is read with \`rows: ${choice.rows}\`, but it ${evidence.reason}, which`;
  if (evidence.isProof) {
    const hint = `Say \`rows: ${evidence.rows}\`, or correct the headings.`;
    reader.refuse("wrong-layout", `${message} shows that its rows go by ${evidence.rows.replace("-", " ")}.`, hint);
  }
  const hint = "Rows by issue age hold q[x]+1, and rows by attained age q[x-1]+1.";
  reader.warn("doubtful-table", `${message} suggests the other layout.`, hint);
  return choice.rows;
}

/** A select table's figures for each duration, by the age that `rows` names. */
interface Durations {
  readonly durations: readonly AgeSeries[];
  readonly rows: RowLayout;
  readonly survivors: boolean;
}

/**
 * A table that does not mark any of its rates as ultimate. With the key `ultimate`, all of them are select. Otherwise
 * the last duration stands for all later ones, which is safe only if selection has worn off by then.
 */
export function withoutMarkedUltimate(reader: Reader, table: Durations, lastName: string): TableFigures {
  const { durations, rows, survivors } = table;
  if (reader.choice.ultimate !== undefined) return { shape: "select", ...table };
  const byAttainedAge = durations.map((series, duration) => shifted(series, rows === "issue-age" ? duration : 0));
  let period = durations.length - 1;
  let ultimate = byAttainedAge[period];
  let equalRates = 0;
  for (; period > 1; period--) {
    const equal = countEqualRates(byAttainedAge[period - 1], ultimate);
    if (equal === undefined) break;
    equalRates += equal;
    ultimate = joined(ultimate, byAttainedAge[period - 1]);
  }
  if (equalRates < FEWEST_EQUAL_RATES) {
    period = durations.length - 1;
    ultimate = byAttainedAge[period];
    const message = `${reader.name} marks no rates as ultimate, so its last duration, ${lastName}, is used for all later years.`;
    const hint =
      "If these are select rates alone, name the ultimate table with `ultimate: { table: FILE }`. If not, call that duration `ultimate` in the file.";
    reader.warn("select-only", message, hint);
  }
  return { shape: "select", survivors, rows, durations: durations.slice(0, period), ultimate };
}

/** The number of ages at which both have a rate, provided that there are some and that the rates are the same. */
function countEqualRates(earlier: AgeSeries, later: AgeSeries): number | undefined {
  const pairs = earlier.values
    .map((rate, at) => [rate, valueAt(later, earlier.firstAge + at)])
    .filter((pair) => !pair.some(Number.isNaN));
  return pairs.length > 0 && pairs.every(([a, b]) => a === b) ? pairs.length : undefined;
}

function joined(a: AgeSeries, b: AgeSeries): AgeSeries {
  const firstAge = Math.min(a.firstAge, b.firstAge);
  const length = Math.max(lastAgeOf(a), lastAgeOf(b)) - firstAge + 1;
  const holder = (age: number): AgeSeries => (Number.isNaN(valueAt(a, age)) ? b : a);
  const values = Array.from({ length }, (_, at) => valueAt(holder(firstAge + at), firstAge + at));
  return { firstAge, values, locate: (age) => holder(age).locate(age) };
}
