import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { nearest, suggest } from "../../diagnostics/suggest.js";
import { Faults } from "../../formats/documents/faults.js";
import { Headings, MOST_TITLE_ROWS } from "../../formats/rows/headings.js";
import { COMMA } from "../../formats/rows/scanner.js";
import { type Case, choicesOf, inputNames, inputsNamed, POLICY_INPUTS } from "../cases.js";
import type { Valuation } from "../valuation.js";
import { type BookLayout, columnsReadBy, datesReadBy, type InputSource } from "./book-layout.js";
import { type ColumnUse, describeColumns } from "./column-use.js";
import { dateSources, livesOf, warnOfUnusedDate } from "./date-sources.js";
import { findDateOrder, findDecimalMark } from "./detect-locale.js";
import { ColumnFinder, headingsIn, withCodes } from "./input-sources.js";
import { type Book, openBook, type PolicySource } from "./open-book.js";
import { labelsOf } from "./sheet-book.js";
import { findUnmappedColumns } from "./unmapped-columns.js";

/** Columns that describe a row rather than feed a valuation. */
const ROW_NAMES = ["id", "product", "count", "birth_date", "issue_date"];

/** Opens a book, and works out which of its columns feeds what and how they are written. */
export async function planBook(
  source: PolicySource,
  valuation: Valuation,
  cases: readonly Case[],
): Promise<{ book: Book; layout: BookLayout; columns: ColumnUse; warnings: Diagnostic[] }> {
  const settings = valuation.policies;
  const groups = valuation.groupBy.map(({ name }) => name);
  const births = livesOf(cases).map(({ birth }) => birth);
  const names = [...new Set([...ROW_NAMES, ...births, ...POLICY_INPUTS, ...inputNames(cases), ...groups])];
  const opened = await openBook(
    source,
    [...names, ...settings.columns.flatMap(headingsIn)],
    settings,
    labelsOf(valuation, cases),
  );
  const mapper = new ColumnMapper(opened, valuation, cases, names);
  const { id, sources, startsOnValuationDate } = mapper.map();
  const used = new Set([...(id === undefined ? [] : [id]), ...sources.flatMap(columnsReadBy)]);
  const book = opened.stored?.only([...used].sort((a, b) => a - b)) ?? opened;
  if (book.strayLine !== undefined) {
    const message = `Line ${book.strayLine} looks like a policy, but it is above the headings and is not valued.`;
    mapper.faults.warn("above-headings", message, "Move the headings up.", { file: book.name, line: book.strayLine });
  }
  mapper.faults.add(book.sheet?.warnings ?? []);
  const warnings = mapper.faults.settle();

  const numeric = sources.flatMap((source) => {
    if (source.kind === "formula")
      return source.operands.flatMap((each) => (each.kind === "number" ? each.column : []));
    return source.kind === "column" && mapper.holds(source.name) === "number" ? source.column : [];
  });
  const decimal = settings.decimal ?? (book.isTyped ? book.sheet?.decimal : await findDecimalMark(book, numeric));
  const dated = [...new Set(sources.flatMap(datesReadBy).flatMap((date) => ("column" in date ? date.column : [])))];
  const dateFormat = dated.length === 0 ? undefined : (settings.dateFormat ?? (await findDateOrder(book, dated)));
  const { name: file, dialect, headings, mostCells, isProphet, statedRows } = book;
  const layout: BookLayout = {
    ...{ kind: "book", file, dialect, headings, mostCells, isProphet, statedRows },
    ...{
      id,
      sources,
      numberColumns: numeric,
      dateFormat,
      startsOnValuationDate,
      emptyIsDefault: settings.emptyIsDefault,
    },
    numbers: { decimal, commaSeparated: dialect.separator === COMMA },
  };
  const unexplained = mapper.unused().filter((at) => !mapper.nearMisses.has(headings[at]));
  const unmapped = await findUnmappedColumns(book, layout, unexplained, cases);
  const columns = describeColumns(layout, mapper.ignored(), book.notes, cases);
  return {
    book,
    layout,
    columns,
    warnings: [...warnings, ...unmapped, ...((await book.stored?.dateWarnings(dated)) ?? [])],
  };
}

/** Matches a valuation's inputs to a book's headings. */
class ColumnMapper {
  readonly faults: Faults;
  /** Ignored headings that have had a warning of their own. */
  readonly nearMisses = new Set<string>();
  private readonly headings: Headings;
  private readonly finder: ColumnFinder;
  private readonly place: { file: string; line?: number };

  constructor(
    book: Book,
    private readonly valuation: Valuation,
    private readonly cases: readonly Case[],
    private readonly names: readonly string[],
  ) {
    this.faults = new Faults(valuation.file);
    this.place = { file: book.name, line: book.headingLine };
    this.headings = new Headings(book.headings, [...ROW_NAMES, ...inputNames(cases)], this.place);
    this.finder = new ColumnFinder(this.headings, valuation.policies);
    if (book.isProphet) this.headings.used.add(0);
  }

  map(): Pick<BookLayout, "id" | "sources" | "startsOnValuationDate"> {
    const { faults, names } = this;
    const { columns, codes } = this.valuation.policies;
    for (const { name, place } of [...columns, ...codes].filter(({ name }) => !names.includes(name))) {
      const hint = `${suggest(name, names, "inputs")}\nUnder \`columns\`, the input comes first and then its heading.`;
      faults.error("unknown-input", `No product or basis here takes \`${name}\`.`, hint, place);
    }
    const id = faults.attempt(() => this.finder.column("id"));
    const settings = this.valuation.policies;
    const dates = faults.attempt(() => dateSources(this.finder, livesOf(this.cases), settings));
    const inputs = inputNames(this.cases);
    const groups = this.valuation.groupBy.map(({ name }) => name);
    const fed = new Set(["product", "count", ...inputs, ...groups]);
    const sources = [...fed].flatMap(
      (name) => faults.attempt(() => this.decoded(name, this.source(name, dates))) ?? [],
    );
    for (const { name, place } of codes.filter(({ name }) => names.includes(name) && !fed.has(name))) {
      faults.error("no-coded-column", `\`${name}\` cannot have codes.`, "Remove them.", place);
    }
    const hasDates = dates !== undefined && dates.size > 0;
    const readsDate = hasDates || sources.flatMap(datesReadBy).some((date) => "day" in date);
    if (dates && settings.date !== undefined && !readsDate) warnOfUnusedDate(faults, settings);
    faults.settle();
    const given = new Set(sources.map(({ name }) => name));
    this.checkRequired(given);
    return { id, sources, startsOnValuationDate: hasDates && !given.has("elapsed") };
  }

  holds(name: string): "number" | "text" | "either" {
    if (name === "product" || name === "count") return name === "count" ? "number" : "text";
    const inputs = inputsNamed(name, this.cases);
    const choices = choicesOf(inputs);
    if (inputs.length === 0 || choices?.some((choice) => typeof choice === "number")) return "either";
    return choices ? "text" : "number";
  }

  unused(): number[] {
    return [...this.headings.texts.keys()].filter((at) => !this.headings.used.has(at));
  }

  ignored(): string[] {
    return this.unused().map((at) => this.headings.texts[at] || `column ${at + 1}`);
  }

  private decoded(name: string, source: InputSource | undefined): InputSource | undefined {
    const list = this.valuation.policies.codes.find((codes) => codes.name === name);
    if (!list) return source;
    if (name === "product")
      return withCodes(
        source,
        list,
        this.valuation.products.map((product) => product.name),
      );
    const inputs = inputsNamed(name, this.cases);
    return withCodes(source, list, inputs.length === 0 && name !== "count" ? [] : choicesOf(inputs));
  }

  /** A rule under `columns` comes first, then the dates, and last a column that has the input's name. */
  private source(name: string, dates: ReadonlyMap<string, InputSource> | undefined): InputSource | undefined {
    const rule = this.finder.rules.get(name);
    if (rule) return this.finder.sourceOf(rule, this.holds(name));
    if (dates?.has(name)) return dates.get(name);
    const column = this.headings.take(name);
    return column === undefined ? undefined : { name, kind: "column", column };
  }

  private checkRequired(fed: ReadonlySet<string>): void {
    const { faults, cases, valuation, place } = this;
    const { products } = valuation;
    const spare = this.ignored();
    const searchLimit =
      this.headings.used.size === 0 ? ` Headings must be within the first ${MOST_TITLE_ROWS} rows and 256 kB.` : "";
    const reportMissing = (name: string, message: string): void => {
      const guess =
        nearest(name, spare) ??
        spare.find((text) =>
          text
            .toLowerCase()
            .split(/[\W_]+/)
            .includes(name),
        );
      const known = `The headings are ${this.headings.texts.slice(0, 20).join(", ").slice(0, 400)}.${searchLimit}`;
      const hint = `${known}\nMap one under \`policies\`, as in \`columns: { ${name}: ${guess ?? "HEADING"} }\`.`;
      faults.error("missing-column", message, hint, place);
    };
    if (!fed.has("age")) reportMissing("age", "No column gives `age`, the age at issue.");
    if (products.length > 1 && !fed.has("product")) {
      reportMissing("product", "The valuation has several products, but no column says which each policy is.");
    }
    for (const { name, place } of valuation.groupBy.filter(({ name }) => !fed.has(name))) {
      const hint = suggest(name, [...fed, ...this.headings.texts], "inputs and headings");
      faults.error("unknown-group", `There is no \`${name}\` to group by.`, hint, place);
    }
    for (const { parameter, name } of cases.flatMap(({ inputs }) => inputs)) {
      if (parameter && ROW_NAMES.includes(name) && this.finder.offers(name)) {
        const message = `In a policy file \`${name}\` has a meaning of its own, so it cannot feed this parameter.`;
        faults.error("reserved-name", message, "Rename the parameter.", parameter.place);
      }
      if (fed.has(name) || name === "age" || parameter?.isFixed) continue;
      // With several products, the file may hold no policy of the one that needs it.
      const isDeclared =
        products.length === 1 && (parameter?.isAge || products[0].parameters.some((own) => own.name === name));
      const isNeeded = isDeclared && parameter !== undefined && parameter.default === undefined;
      const nearHeading = nearest(name, spare);
      if (isNeeded) reportMissing(name, `No column gives \`${name}\`, which has no default.`);
      else if (nearHeading !== undefined) {
        const message = `The column \`${nearHeading}\` is ignored, and nothing gives \`${name}\`.`;
        const hint = `If they are the same, write \`columns: { ${name}: ${nearHeading} }\` under \`policies\`.`;
        faults.warn("near-heading", message, hint, place);
        this.nearMisses.add(nearHeading);
      }
    }
  }
}
