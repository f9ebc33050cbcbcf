import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { nearest, suggest } from "../../diagnostics/suggest.js";
import { Faults } from "../../formats/documents/faults.js";
import { type Case, choicesOf, inputNames, inputsNamed, POLICY_INPUTS } from "../cases.js";
import type { ColumnRule, Valuation } from "../valuation.js";
import { type Book, openBook, type PolicySource } from "./book.js";
import { describeColumns } from "./describe.js";
import { findDateOrder, findDecimalMark } from "./detect-locale.js";
import { Headings, MOST_TITLE_ROWS } from "./headings.js";
import { columnOf, feedOf, headingsIn, withCodes } from "./input-sources.js";
import type { BookLayout, ColumnUse, DateColumns, InputSource } from "./layout.js";
import { COMMA } from "./scanner.js";
import { findOversights } from "./unmapped-columns.js";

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
  const names = [...new Set([...ROW_NAMES, ...POLICY_INPUTS, ...inputNames(cases), ...groups])];
  const book = await openBook(source, [...names, ...settings.columns.flatMap(headingsIn)], settings);
  const mapper = new Mapper(book, valuation, cases, names);
  const { id, feeds, dates: dateColumns } = mapper.map();
  if (book.strayLine !== undefined) {
    const message = `Line ${book.strayLine} looks like a policy, but it is above the headings and is not valued.`;
    mapper.faults.warn("above-headings", message, "Move the headings up.", { file: book.name, line: book.strayLine });
  }
  mapper.faults.add(book.sheet?.warnings ?? []);
  const warnings = mapper.faults.settle();

  const numeric = feeds.flatMap((feed) => {
    if (feed.kind === "formula") return feed.reads.flatMap(({ column, isText }) => (isText ? [] : column));
    return feed.kind === "column" && mapper.holds(feed.name) === "number" ? feed.column : [];
  });
  const decimal = settings.decimal ?? (book.isTyped ? book.sheet?.decimal : await findDecimalMark(book, numeric));
  const dated = [dateColumns?.birth, dateColumns?.issue].filter((column) => column !== undefined);
  const dates = dateColumns && { ...dateColumns, format: settings.dateFormat ?? (await findDateOrder(book, dated)) };
  const { name: file, dialect, headings, mostCells } = book;
  const numbers = { decimal, commaSeparated: dialect.separator === COMMA };
  const { emptyIsDefault } = settings;
  const layout = {
    kind: "book",
    file,
    dialect,
    headings,
    mostCells,
    numbers,
    emptyIsDefault,
    id,
    feeds,
    dates,
  } as const;
  const unexplained = mapper.unused().filter((at) => !mapper.nearMisses.has(headings[at]));
  const oversights = await findOversights(book, layout, unexplained, cases);
  const columns = describeColumns(layout, mapper.ignored(), book.notes, cases);
  return { book, layout, columns, warnings: [...warnings, ...oversights] };
}

class Mapper {
  readonly faults: Faults;
  /** Ignored headings that have had a warning of their own. */
  readonly nearMisses = new Set<string>();
  private readonly headings: Headings;
  private readonly rules: Map<string, ColumnRule>;
  private readonly place: { file: string; line: number };

  constructor(
    book: Book,
    private readonly valuation: Valuation,
    private readonly cases: readonly Case[],
    private readonly names: readonly string[],
  ) {
    this.faults = new Faults(valuation.file);
    this.place = { file: book.name, line: book.headingLine };
    this.headings = new Headings(book.headings, [...ROW_NAMES, ...inputNames(cases)], this.place);
    this.rules = new Map(valuation.policies.columns.map((rule) => [rule.name, rule]));
  }

  map(): Pick<BookLayout, "id" | "feeds" | "dates"> {
    const { faults, names } = this;
    const { columns, codes } = this.valuation.policies;
    for (const { name, place } of [...columns, ...codes].filter(({ name }) => !names.includes(name))) {
      const hint = `${suggest(name, names, "inputs")}\nUnder \`columns\`, the input comes first and then its heading.`;
      faults.error("unknown-input", `No product or basis here takes \`${name}\`.`, hint, place);
    }
    const id = faults.attempt(() => this.column("id"));
    const dates = faults.attempt(() => this.dates());
    const inputs = inputNames(this.cases);
    const groups = this.valuation.groupBy.map(({ name }) => name);
    const fed = new Set(["product", "count", ...inputs, ...groups]);
    const feeds = [...fed].flatMap((name) => faults.attempt(() => this.decoded(name, this.feed(name, dates))) ?? []);
    for (const { name, place } of codes.filter(({ name }) => names.includes(name) && !fed.has(name))) {
      faults.error("no-coded-column", `\`${name}\` cannot have codes.`, "Remove them.", place);
    }
    faults.settle();
    this.checkNeeds(new Set(feeds.map(({ name }) => name)));
    return { id, feeds, dates };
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

  private offers(name: string): boolean {
    return this.rules.has(name) || this.headings.has(name);
  }

  private column(name: string): number | undefined {
    const rule = this.rules.get(name);
    return rule ? columnOf(rule, this.headings) : this.headings.take(name);
  }

  private decoded(name: string, feed: InputSource | undefined): InputSource | undefined {
    const list = this.valuation.policies.codes.find((codes) => codes.name === name);
    if (!list) return feed;
    if (name === "product")
      return withCodes(
        feed,
        list,
        this.valuation.products.map((product) => product.name),
      );
    const inputs = inputsNamed(name, this.cases);
    return withCodes(feed, list, inputs.length === 0 && name !== "count" ? [] : choicesOf(inputs));
  }

  /** A rule beats the dates, and they beat a column that merely has the input's name. */
  private feed(name: string, dates: DateColumns | undefined): InputSource | undefined {
    const rule = this.rules.get(name);
    if (rule) return feedOf(rule, this.holds(name), this.headings);
    const dated = name === "age" ? dates?.birth : name === "elapsed" ? dates?.issue : undefined;
    const givesYear = name === "year" && dates && (dates.issue !== undefined || !this.headings.has(name));
    if (dated !== undefined || givesYear) return { name, kind: "dates" };
    const column = this.headings.take(name);
    return column === undefined ? undefined : { name, kind: "column", column };
  }

  private dates(): DateColumns | undefined {
    const { date, ageBasis, place } = this.valuation.policies;
    const [hasBirth, hasIssue] = [this.offers("birth_date"), this.offers("issue_date")];
    if (date === undefined) {
      if ((hasBirth && !this.offers("age")) || (hasIssue && !this.offers("elapsed"))) {
        const hint = "Add one, such as `date: 2025-12-31`. To value every policy at issue, map `age` and `elapsed: 0`.";
        refuse("missing-date", "The policy file has dates, but the valuation has no `date`.", hint, place);
      }
      return undefined;
    }
    // Without an issue date, a birth date gives the age at issue only for policies that start now.
    const startsNow = !this.offers("elapsed") || this.rules.get("elapsed")?.text === "0";
    const usesBirth = hasBirth && !this.rules.has("age") && (hasIssue || startsNow);
    if (usesBirth && !hasIssue && this.headings.has("age") && !this.rules.has("birth_date")) {
      const hint = "Choose under `columns`, with `age: age` or `birth_date: birth_date`.";
      refuse(
        "ambiguous-age",
        "With no `issue_date`, either `age` or `birth_date` could give the age.",
        hint,
        this.place,
      );
    }
    if (!usesBirth && !hasIssue) {
      const hint = "It applies to the columns `birth_date` and `issue_date`; `columns` can map others to them.";
      this.faults.warn("unused-date", "The valuation's `date` has no effect on this policy file.", hint, place);
      return undefined;
    }
    const birth = usesBirth ? this.column("birth_date") : undefined;
    return { birth, issue: this.column("issue_date"), valuation: date, ageBasis };
  }

  private checkNeeds(fed: ReadonlySet<string>): void {
    const { faults, cases, valuation, place } = this;
    const { products } = valuation;
    const spare = this.ignored();
    const afar =
      this.headings.used.size === 0 ? ` Headings must be within the first ${MOST_TITLE_ROWS} rows and 256 kB.` : "";
    const lack = (name: string, message: string): void => {
      const guess =
        nearest(name, spare) ??
        spare.find((text) =>
          text
            .toLowerCase()
            .split(/[\W_]+/)
            .includes(name),
        );
      const known = `The headings are ${this.headings.texts.slice(0, 20).join(", ").slice(0, 400)}.${afar}`;
      const hint = `${known}\nMap one under \`policies\`, as in \`columns: { ${name}: ${guess ?? "HEADING"} }\`.`;
      faults.error("missing-column", message, hint, place);
    };
    if (!fed.has("age")) lack("age", "No column gives `age`, the age at issue.");
    if (products.length > 1 && !fed.has("product")) {
      lack("product", "The valuation has several products, but no column says which each policy is.");
    }
    for (const { name, place } of valuation.groupBy.filter(({ name }) => !fed.has(name))) {
      const hint = suggest(name, [...fed, ...this.headings.texts], "inputs and headings");
      faults.error("unknown-group", `There is no \`${name}\` to group by.`, hint, place);
    }
    for (const { parameter, name } of cases.flatMap(({ inputs }) => inputs)) {
      if (parameter && ROW_NAMES.includes(name) && this.offers(name)) {
        const message = `In a policy file \`${name}\` has a meaning of its own, so it cannot feed this parameter.`;
        faults.error("reserved-name", message, "Rename the parameter.", parameter.place);
      }
      if (fed.has(name) || name === "age") continue;
      // With several products, the file may hold no policy of the one that needs it.
      const isDeclared = products.length === 1 && products[0].parameters.some((own) => own.name === name);
      const isNeeded = isDeclared && parameter !== undefined && parameter.default === undefined;
      const slip = nearest(name, spare);
      if (isNeeded) lack(name, `No column gives \`${name}\`, which has no default.`);
      else if (slip !== undefined) {
        const message = `The column \`${slip}\` is ignored, and nothing gives \`${name}\`.`;
        const hint = `If they are the same, write \`columns: { ${name}: ${slip} }\` under \`policies\`.`;
        faults.warn("near-heading", message, hint, place);
        this.nearMisses.add(slip);
      }
    }
  }
}
