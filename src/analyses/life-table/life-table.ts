// The life table that a basis implies: l(x) = radix × the chance of surviving to x, with the columns of
// life-functions.ts.
import { type Basis, type Mortality, type MortalityCases, withParts } from "../../basis/basis.js";
import { type Diagnostic, distinct } from "../../diagnostics/diagnostic.js";
import { refuse, unlessRefused } from "../../diagnostics/error.js";
import { isSelect, needsYear, type SingleMortality } from "../../model/mortality/mortality.js";
import { checkOption, isWholeBetween } from "../../valuation/options.js";
import type { Conventions, PolicyOptions } from "../../valuation/result.js";
import { LifeFunctions } from "./life-functions.js";

interface TableOptions extends Pick<PolicyOptions, "parameters" | "year"> {
  /** The first age, which the life has in `year`, and the last. Default: those of the basis. */
  readonly from?: number;
  readonly to?: number;
  /** l at the first age. */
  readonly radix?: number;
  /** The terms of the pure endowments. */
  readonly terms?: readonly number[];
  readonly select?: boolean;
}

export interface TableRow {
  readonly age: number;
  /** The age at selection, in a select row. */
  readonly selected?: number;
  /** The calendar year, where mortality depends on it. */
  readonly year?: number;
  /** By column. One that has no value here is absent. */
  readonly figures: Readonly<Record<string, number>>;
}

export interface ImpliedTable {
  /** The age from which the ultimate rows follow one life. */
  readonly from: number;
  readonly columns: Readonly<Record<"mortality" | "values" | "commutation", readonly string[]>>;
  readonly rows: readonly TableRow[];
  readonly conventions: Omit<Conventions, "method" | "approximation">;
  readonly warnings: readonly Diagnostic[];
}

/** Where the table of a law stops unless asked, and where any table does. */
const USUAL_LAST_AGE = 120;
const OLDEST = 200;
const LONGEST_SELECTION = 100;
/** The engine values no life rarer than 1e-200. */
const FEWEST_ALIVE = 1e-190;

/**
 * The life table that a basis implies. It follows one life from the first age, so that its columns agree with each
 * other under improvement, or a rating that changes with the policy year.
 */
export async function impliedTable(basis: Basis, options: TableOptions = {}): Promise<ImpliedTable> {
  checkTableOptions(options);
  const { radix = 100_000, parameters, select = false } = options;
  const terms = [...new Set(options.terms ?? [5, 10, 20])];
  const anyone = { age: 0, parameters, year: options.year };
  const stated = await LifeFunctions.on(basis, terms, anyone);
  const { mortality } = stated;
  if (select && !isSelect(mortality)) {
    refuse("not-select", `The basis \`${basis.name}\` has no select rates.`, "Leave out `--select`.", mortality.place);
  }
  const ultimate = isSelect(mortality)
    ? await LifeFunctions.on({ ...basis, mortality: basis.mortality && ultimateOf(basis.mortality) }, terms, anyone)
    : stated;

  const ages = agesOf(mortality);
  const first = options.from ?? (select ? Math.min(ages.firstSelect, ages.first) : ages.first);
  const from = select ? Math.max(first, ages.first) : first;
  const last = options.to ?? Math.max(first, ages.last);
  if (last < first) refuse("bad-option", `\`to\` cannot be ${last}.`, `It must be at least the first age, ${first}.`);
  const yearAt = (age: number): number | undefined =>
    options.year === undefined ? undefined : options.year + age - first;
  const lifeAt = (age: number, elapsed = 0): PolicyOptions => ({ age, elapsed, parameters, year: yearAt(age) });
  const { method, approximation, ...conventions } = ultimate.conventions(lifeAt(from));
  const rate = basis.interest.kind === "flat" ? basis.interest.rate : undefined;

  const rowOf = (functions: LifeFunctions, issue: number, age: number, l: number | undefined): TableRow => {
    const policy = lifeAt(issue, age - issue);
    const mu = functions.survival(policy).force(age - issue);
    const own = functions.at(policy);
    const figures = { ...own, l, mu, ...(l !== undefined && rate !== undefined && commutation(own, l, age, rate)) };
    return {
      age,
      ...(functions !== ultimate && { selected: issue }),
      ...(needsYear(mortality) && { year: yearAt(age) }),
      figures: Object.fromEntries(
        Object.entries(figures).filter((entry): entry is [string, number] => Number.isFinite(entry[1])),
      ),
    };
  };
  const survivors = (age: number): number | undefined =>
    age < from ? undefined : unlessRefused(() => radix * ultimate.survival(lifeAt(from)).alive(age - from));
  const hasRate = (functions: LifeFunctions, issue: number, age: number): boolean =>
    unlessRefused(() => functions.q(lifeAt(issue, age - issue))) !== undefined;

  const selective = select ? stated : undefined;
  const selectRows = (functions: LifeFunctions, issue: number): TableRow[] => {
    if (!hasRate(functions, issue, issue)) return [];
    const period = selectPeriodOf(mortality, (years) => {
      const [own, later] = [functions, ultimate].map((side) => unlessRefused(() => side.q(lifeAt(issue, years))));
      return own === undefined || later === undefined ? undefined : own / later;
    });
    // As in published tables, select survivors are worked back from the age at which they join the ultimate ones.
    const l = (years: number): number | undefined =>
      unlessRefused(() => {
        const joining = survivors(issue + period) ?? Number.NaN;
        const survival = functions.survival(lifeAt(issue));
        return (joining * survival.alive(years)) / survival.alive(period);
      });
    return Array.from({ length: period }, (_, years) => years)
      .filter((years) => hasRate(functions, issue, issue + years))
      .map((years) => rowOf(functions, issue, issue + years, l(years)));
  };

  const rows: TableRow[] = [];
  for (let age = first; age <= last; age++) {
    if (age >= from) {
      const l = survivors(age);
      if (l !== undefined && l < FEWEST_ALIVE * radix) break;
      // An age that was asked for and has no rate is an error. Otherwise the table just stops.
      if (options.to === undefined && !hasRate(ultimate, from, age)) break;
      rows.push(rowOf(ultimate, from, age, l));
    }
    if (selective) rows.push(...selectRows(selective, age));
  }
  return {
    from,
    columns: {
      mortality: ["q", "l", "mu", "e", "e_complete"],
      values: ["a_due", "A", "2A", "IA", "Ia_due", ...terms.map((n) => `${n}E`)],
      commutation: rate === undefined ? [] : ["D", "N", "S", "C", "M", "R"],
    },
    rows,
    conventions: selective
      ? { ...conventions, mortality: `${conventions.mortality}, but for the select rows` }
      : conventions,
    warnings: distinct([...basis.warnings, ...ultimate.warnings, ...(selective?.warnings ?? [])]),
  };
}

function checkTableOptions({ from, to, radix, terms = [] }: TableOptions): void {
  for (const [name, age] of Object.entries({ from, to }))
    checkOption(name, age, `a whole age from 0 to ${OLDEST}`, isWholeBetween(0, OLDEST));
  checkOption(
    "radix",
    radix,
    "above 0 and below 1e100, such as 100_000",
    (l) => typeof l === "number" && l > 0 && l < 1e100,
  );
  for (const n of terms)
    checkOption("terms", n, `whole numbers of years from 1 to ${OLDEST}`, isWholeBetween(1, OLDEST));
}

function ultimateOf(mortality: Mortality | MortalityCases): Mortality | MortalityCases {
  if (mortality.kind === "cases")
    return { ...mortality, cases: mortality.cases.map((one) => ({ ...one, mortality: ultimateOf(one.mortality) })) };
  const ultimate = (single: Mortality): Mortality => ({ ...withParts(single, ultimate), select: false });
  return ultimate(mortality);
}

/** The life's own ages at which there are rates. */
function agesOf({ source, ageShift, firstAge = 0 }: SingleMortality): Record<"first" | "firstSelect" | "last", number> {
  const own = (age: number): number => Math.max(0, Math.ceil(age - ageShift));
  if ("parts" in source) {
    const parts = source.parts.map((part) => agesOf(part.mortality));
    // A blend needs every part at each age, and a splice starts with its first.
    const young = source.kind === "blend" ? parts : parts.slice(0, 1);
    const old = source.kind === "blend" ? parts : parts.slice(-1);
    return {
      first: own(Math.max(...young.map(({ first }) => first))),
      firstSelect: own(Math.max(...young.map(({ firstSelect }) => firstSelect))),
      last: Math.min(...old.map(({ last }) => last)),
    };
  }
  if (source.kind !== "table") return { first: own(firstAge), firstSelect: own(firstAge), last: USUAL_LAST_AGE };
  const { table } = source;
  if (table.kind === "by-year") {
    const first = own(table.rates.firstAge);
    return { first, firstSelect: first, last: OLDEST };
  }
  const first = own(table.ultimate.firstAge + table.ultimate.values.findIndex((q) => !Number.isNaN(q)));
  return { first, firstSelect: table.select ? own(table.select.firstAge) : first, last: OLDEST };
}

/** A force does not state its select period, so it is the years until `ratio`, of select to ultimate q, stays at 1. */
function selectPeriodOf({ source }: SingleMortality, ratio: (years: number) => number | undefined): number {
  if (source.kind === "table" && source.table.kind === "by-age") return source.table.select?.period ?? 0;
  let period = 0;
  for (let years = 0; years < LONGEST_SELECTION; years++) {
    const found = ratio(years);
    if (found === undefined) break;
    if (Math.abs(found - 1) > 1e-10) period = years + 1;
  }
  return period;
}

/** D = l v^age, and the others from it: N = D ä, S = D (Iä), C = D q v, M = D A and R = D (IA). */
function commutation(own: Record<string, number>, l: number, age: number, rate: number): Record<string, number> {
  const D = l * (1 + rate) ** -age;
  return { D, N: D * own.a_due, S: D * own.Ia_due, C: (D * own.q) / (1 + rate), M: D * own.A, R: D * own.IA };
}
