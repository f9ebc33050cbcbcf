// Checks a valuation against its grid or its policy file's headings, and cuts the work into tasks.
import type { Basis } from "../basis/basis.js";
import { checkOnePath, type Paths, withoutFigures } from "../basis/paths/paths.js";
import { misspeltTables } from "../compiler/product-on.js";
import { type Diagnostic, fault, warning } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { didYouMean, suggest } from "../diagnostics/suggest.js";
import { EVERYTHING, type Span, startingWithin } from "../formats/rows/chunks.js";
import { CASE_HEADINGS, type Case, type CaseOutline, casesOf, choicesOf, inputsNamed } from "./cases.js";
import type { ValuationFiles } from "./files.js";
import { checkGrid, gridTasks } from "./grid.js";
import { extentOf, type Job, type Task } from "./job.js";
import type { BookLayout } from "./policies/book-layout.js";
import type { ColumnUse } from "./policies/column-use.js";
import type { PolicySource } from "./policies/open-book.js";
import { type Scenario, stepsOf } from "./scenarios/scenario.js";
import { isReserve, type Valuation } from "./valuation.js";

/** What a run's totals, files and messages need to know of its plan. Plain data, which a shard's file holds. */
export interface PlanOutline extends Pick<Job, "models" | "subject" | "groupBy" | "headings"> {
  /** The valuation's. */
  readonly name: string;
  readonly cases: readonly CaseOutline[];
  /** Those of `headings` whose cells may be text. */
  readonly textHeadings: readonly string[];
  /** For a book: which column feeds what. */
  readonly columns?: ColumnUse;
  /** A grid's rows or a book's bytes, where they are known. */
  readonly size?: number;
  readonly warnings: readonly Diagnostic[];
}

/** A valuation that has passed every check short of valuing its rows. */
export interface Plan extends PlanOutline {
  readonly valuation: Valuation;
  readonly cases: readonly Case[];
  /** All of them, or those that start within a span of `size`. */
  tasks(span?: Span): Iterable<Task> | AsyncIterable<Task>;
}

const MOST_ROWS_PRINTED = 200;

/** Whether the command prints the rows, where they go to no file. */
export function isSmallGrid({ subject, size = 0 }: PlanOutline): boolean {
  return subject.kind === "grid" && size <= MOST_ROWS_PRINTED;
}

/** How many economic paths a row is valued on at most, which multiplies its cost. */
export function pathsPerRow(cases: readonly CaseOutline[]): number {
  return cases.reduce((most, { paths }) => Math.max(most, paths?.count ?? 1), 1);
}

/** The plan without what cannot be cloned. */
export function outlineOf({ valuation, tasks, cases, models, ...outline }: Plan): PlanOutline {
  // Cases on the same paths must still have the same object.
  const bare = new Map<Paths | undefined, Paths | undefined>(
    cases.map(({ paths }) => [paths, paths && withoutFigures(paths)]),
  );
  const named = (basis: Basis): Basis => ({ ...basis, paths: basis.paths && withoutFigures(basis.paths) });
  const { bases, pricing, reserving, scenarios } = models;
  return {
    ...outline,
    models: {
      ...models,
      bases: bases.map(named),
      pricing: pricing && named(pricing),
      reserving: reserving && named(reserving),
      scenarios: scenarios.map((each) => (each.basis ? { ...each, basis: named(each.basis) } : each)),
    },
    cases: cases.map(({ index, product, labels, offers, paths }) => ({
      index,
      product,
      labels,
      offers,
      paths: bare.get(paths),
    })),
  };
}

/** `policies` takes the place of the valuation's own policy file or grid. */
export async function planValuation(
  valuation: Valuation,
  files: ValuationFiles,
  policies?: PolicySource,
): Promise<Plan> {
  const { products, bases, pricing, reserving, projection, scenarios, pathQuantiles, grid } = valuation;
  const results = valuation.results.map(({ name }) => name);
  const models = { products, bases, pricing, reserving, projection, scenarios, results, pathQuantiles };
  checkProjection(valuation);
  const cases = casesOf(models);
  checkOffered(valuation, cases);
  checkShocked(valuation, cases);
  const groupBy = valuation.groupBy.map(({ name }) => name);
  const everyBasis = [...new Set([...bases, pricing, reserving, ...scenarios.map(({ basis }) => basis)])].filter(
    (basis) => basis !== undefined,
  );
  const warnings = [valuation, ...products, ...everyBasis].flatMap((document) => document.warnings);
  warnings.push(...misspeltParameters(everyBasis, cases), ...firstLifeOnly(scenarios, cases));
  warnings.push(...everyBasis.flatMap((basis) => misspeltTables(products, basis)));
  const paths = pathsPerRow(cases);
  if (valuation.pathQuantiles && !cases.some((each) => each.paths)) {
    const message = "`path_quantiles` has no effect, since no basis here has `paths`.";
    warnings.push(warning("unread-paths", message, "Remove it, or use a basis with `paths`.", valuation.place));
  }
  const common = { name: valuation.name, valuation, models, cases, groupBy };

  if (grid && policies === undefined) {
    const size = checkGrid(grid, valuation, cases);
    const headings = distinctHeadings([...CASE_HEADINGS, ...grid.map(({ name }) => name), ...results], valuation);
    const subject = { kind: "grid", axes: grid } as const;
    return {
      ...common,
      subject,
      headings,
      size,
      warnings,
      textHeadings: [
        ...CASE_HEADINGS,
        ...grid.map(({ name }) => name).filter((name) => choicesOf(inputsNamed(name, cases))),
      ],
      tasks: (span = EVERYTHING) =>
        startingWithin(span, gridTasks(grid, cases, taskSize(size, 32 / paths, 4096 / Math.sqrt(paths))), extentOf),
    };
  }

  const { file, place } = valuation.policies;
  const source = policies ?? (file && (await files.open(file.name, valuation.file, file.place)));
  if (source === undefined) {
    const hint = "Add `grid: { age: [40, 50] }` or `policies: { file: book.csv }`, or give --policies FILE.";
    refuse("nothing-to-value", "The valuation has neither a grid nor a policy file.", hint, place);
  }
  const { planBook } = await import("./policies/plan-book.js");
  const { book, layout, columns, warnings: own } = await planBook(source, valuation, cases);
  // A task's rows of results are held in memory, and each policy has one for every basis and scenario.
  const mostBytes = Math.min(1 << 18, (1 << 20) / (bases.length * scenarios.length), (1 << 23) / paths);
  const leastBytes = Math.max(1 << 8, (1 << 12) / paths);
  const headings = [layout.id === undefined ? "line" : "id", ...CASE_HEADINGS, ...groupBy, "count", ...results];
  return {
    ...common,
    subject: layout,
    headings: distinctHeadings(headings, valuation),
    columns,
    size: book.size,
    warnings: [...warnings, ...own],
    textHeadings: ["id", ...CASE_HEADINGS, ...groupBy.filter((name) => mayBeText(name, layout, cases))],
    tasks: (span = EVERYTHING) => book.chunks(taskSize(book.size ?? 1 << 23, leastBytes, mostBytes), span),
  };
}

/** Whether a name under `group_by` may hold text. A column that is not an input is kept as it is written. */
function mayBeText(name: string, { sources }: BookLayout, cases: readonly Case[]): boolean {
  const inputs = inputsNamed(name, cases);
  if (inputs.length > 0) return choicesOf(inputs) !== undefined;
  return !sources.some((source) => source.name === name && source.kind === "formula" && !source.givesText);
}

/** Enough tasks to share out evenly, whatever a row costs, yet few enough to be cheap. */
function taskSize(whole: number, least: number, most: number): number {
  return Math.ceil(Math.max(least, Math.min(most, whole / 128)));
}

function checkProjection({ bases, reserving, projection = [], results, scenarios, place }: Valuation): void {
  if (projection.length > 0 || results.some(({ name }) => isReserve(name)))
    for (const basis of reserving ? [reserving] : bases) checkOnePath(basis, "A reserve");
  if (projection.length === 0) return;
  for (const basis of [...bases, ...scenarios.flatMap((each) => each.basis ?? [])]) checkOnePath(basis, "`projection`");
  const leaving = scenarios.find(({ exits = [] }) => exits.length > 0);
  if (!leaving) return;
  const message = `\`projection\` has no period for the leavers of the scenario \`${leaving.name}\`, who go at the valuation date.`;
  const hint = "Put the scenarios with `exits` in a valuation of their own, with `projection: []` or without it.";
  refuse("projection-with-exits", message, hint, place);
}

function checkOffered({ results }: Valuation, cases: readonly Case[]): void {
  const faults = results
    .filter((_, at) => !cases.some(({ offers }) => offers[at]))
    .map(({ name, place }) => {
      const hint = name.startsWith("premium.") ? "None of them uses `premium`." : undefined;
      return fault("unknown-result", `No product here has the result \`${name}\`.`, hint, place);
    });
  if (faults.length > 0) throw new CurtateError(faults);
}

/** Refuses a scenario's parameter that nothing reads, which would otherwise have no effect and give no sign of it. */
function checkShocked({ scenarios }: Valuation, cases: readonly Case[]): void {
  const faults = scenarios.flatMap(({ name: scenario, parameters = [] }) => {
    const related = cases.filter(
      ({ index }) =>
        parameters.length > 0 &&
        stepsOf(scenarios[index % scenarios.length], scenarios).some(({ name }) => name === scenario),
    );
    const read = new Set(related.flatMap(({ valuer }) => valuer.parameters.map(({ name }) => name)));
    return parameters
      .filter(({ name }) => !read.has(name))
      .map(({ name, place }) => {
        const message = `Nothing in this valuation reads the parameter \`${name}\`.`;
        return fault("unknown-parameter", message, suggest(name, read, "parameters"), place);
      });
  });
  if (faults.length > 0) throw new CurtateError(faults);
}

function distinctHeadings(headings: string[], { grid, groupBy, place }: Valuation): string[] {
  const twice = headings.find((heading, at) => headings.indexOf(heading) !== at);
  if (twice === undefined) return headings;
  const named = [...groupBy, ...(grid ?? [])].find(({ name }) => name === twice);
  const hint = "Give the axis or the group another name; `columns` can name a policy file's column anew.";
  return refuse(
    "duplicate-name",
    `The results would have two columns called \`${twice}\`.`,
    hint,
    named?.place ?? place,
  );
}

/**
 * Warns of a basis's parameter that nothing reads, where a name near it is read and the basis does not set that one.
 * Any other may be meant for a product in another valuation.
 */
function misspeltParameters(bases: readonly Basis[], cases: readonly Case[]): Diagnostic[] {
  const read = new Set(cases.flatMap(({ inputs }) => inputs.flatMap(({ parameter }) => parameter?.name ?? [])));
  return bases.flatMap(({ parameters }) => {
    const unset = [...read].filter((name) => parameters.every((parameter) => parameter.name !== name));
    return parameters.flatMap(({ name, place }) => {
      const hint = read.has(name) ? undefined : didYouMean(name, unset);
      const message = `Nothing in this valuation reads the basis's parameter \`${name}\`, so it has no effect.`;
      return hint === undefined ? [] : warning("unread-parameter", message, hint, place);
    });
  });
}

/** Warns of a scenario that changes a name which mortality reads, and leaves the second life's own as it was. */
function firstLifeOnly(scenarios: readonly Scenario[], cases: readonly Case[]): Diagnostic[] {
  const parameters = cases.flatMap(({ inputs }) => inputs.flatMap(({ parameter }) => parameter ?? []));
  return scenarios.flatMap(({ parameters: shocks = [] }) =>
    shocks.flatMap(({ name, place }) => {
      const second = parameters.find(({ ofFirstLife }) => ofFirstLife === name)?.name;
      if (second === undefined || shocks.some((shock) => shock.name === second)) return [];
      const message = `This changes \`${name}\` for the first life only, since the second life's mortality reads \`${second}\`.`;
      const hint = `Change \`${second}\` too, or write \`${second}: ${second}\` to say that it stays.`;
      return warning("first-life-only", message, hint, place);
    }),
  );
}
