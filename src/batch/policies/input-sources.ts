import type { Place } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import { checkExpression } from "../../expression/check.js";
import { parseNumber } from "../../expression/number.js";
import { parseExpression } from "../../expression/parse.js";
import type { Scope, Typed } from "../../expression/scope.js";
import { namesIn, type Syntax } from "../../expression/syntax.js";
import { Faults } from "../../formats/documents/faults.js";
import { asWritten } from "../../formats/numerals.js";
import type { Headings } from "../../formats/rows/headings.js";
import type { CodeList, ColumnRule, PolicySettings } from "../valuation.js";
import type { DateSource, FormulaOperand, InputSource } from "./book-layout.js";

const YEARS_HINT = "Write `years(from, to)`, where each is a heading or `date`, the valuation date.";

/** The headings that a rule could mean, before any file has been seen. */
export function headingsIn({ text }: ColumnRule): string[] {
  const syntax = new Faults("").attempt(() => parseExpression(text));
  return [text, ...(syntax ? namesIn(syntax) : [])];
}

/** Finds the column or the formula for a name: by its rule under `columns`, or else by its heading. */
export class ColumnFinder {
  readonly rules: ReadonlyMap<string, ColumnRule>;

  constructor(
    readonly headings: Headings,
    private readonly settings: PolicySettings,
  ) {
    this.rules = new Map(settings.columns.map((rule) => [rule.name, rule]));
  }

  offers(name: string): boolean {
    return this.rules.has(name) || this.headings.has(name);
  }

  /** For a name whose rule can only be a heading. */
  column(name: string): number | undefined {
    const rule = this.rules.get(name);
    return rule ? (this.headings.take(rule.text) ?? refuseHeading(rule, this.headings)) : this.headings.take(name);
  }

  /**
   * A rule's text is a heading if the file has it, and otherwise an expression over headings.
   * `holds` is what the input takes; `either` for a group, or for a choice among both.
   */
  sourceOf(rule: ColumnRule, holds: "number" | "text" | "either"): InputSource {
    const { headings } = this;
    const { name, text, locate } = rule;
    const column = headings.take(text);
    if (column !== undefined) return { name, kind: "column", column };
    if (holds === "text" && parseNumber(text) !== undefined) {
      return { name, kind: "formula", text, tree: { kind: "text", value: text }, operands: [], givesText: true };
    }
    if (/^[\p{L}_][\p{L}\d_ ]*$/u.test(text) && !text.startsWith("if "))
      refuseHeading(rule, headings, holds === "text");

    const operands: FormulaOperand[] = [];
    const use = (operand: FormulaOperand): Typed => {
      if (!operands.some((other) => other.name === operand.name)) operands.push(operand);
      return { tree: { kind: "parameter", name: operand.name }, type: operand.kind === "text" ? "text" : "number" };
    };
    const scope: Scope = {
      names: () => headings.texts.filter(Boolean).map(asName),
      resolve(heading, _, usage) {
        const column = takeByName(heading, headings);
        const kind = usage === "text" ? "text" : "number";
        return column === undefined ? undefined : use({ name: `${kind}${column}`, kind, column });
      },
      call: (syntax) => {
        if (syntax.name !== "years") return undefined;
        if (syntax.args.length !== 2) refuse("wrong-arguments", "`years` takes two dates.", YEARS_HINT, locate(syntax));
        const [from, to] = syntax.args.map((date) => this.dateOf(date, locate(date)));
        return use({ name: `years${operands.length}`, kind: "years", from, to });
      },
    };
    const wanted = holds === "either" ? undefined : holds;
    const { tree, type } = checkExpression(parseExpression(text, locate), wanted, scope, locate);
    if (type === "condition") {
      refuse("wrong-type", `\`${name}\` cannot be a condition.`, 'Write `if … then "yes" else "no"`.', locate());
    }
    return { name, kind: "formula", text, tree, operands, givesText: type === "text" };
  }

  /** An argument of `years`. */
  private dateOf(syntax: Syntax, place: Place): DateSource {
    if (syntax.kind !== "name") return refuse("wrong-type", "This is not a column of dates.", YEARS_HINT, place);
    const { name } = syntax;
    const { date } = this.settings;
    if (name === "date" && date !== undefined) {
      if (!this.headings.has(name)) return { day: date };
      const message = "`date` could be the valuation's date or the policy file's column.";
      refuse("ambiguous-date", message, "Rename the column.", place);
    }
    const isMapped = /(^issue|birth)_date$/.test(name) && this.rules.has(name);
    const column = takeByName(name, this.headings) ?? (isMapped ? this.column(name) : undefined);
    if (column !== undefined) return { column };
    if (name === "date")
      refuse("missing-date", "The valuation has no `date`.", "Add one, such as `date: 2025-12-31`.", place);
    const hint = suggest(name, ["date", ...this.headings.texts.filter(Boolean).map(asName)], "headings");
    return refuse("unknown-column", `The policy file has no column \`${name}\`.`, hint, place);
  }
}

/** The source, read through a list of codes. `choices` are absent for a number, and empty where any text will do. */
export function withCodes(
  source: InputSource | undefined,
  list: CodeList,
  choices?: readonly (number | string)[],
): InputSource {
  const { name, entries, place } = list;
  if (source?.kind !== "column") {
    const hint = `Map it to a heading under \`columns\`, as in \`${name}: HEADING\`.`;
    return refuse("no-coded-column", `\`${name}\` has codes, but no single column feeds it.`, hint, place);
  }
  const codes = entries.map(({ code, value, written: text, place }): [string, number | string] => {
    const written = String(asWritten(value, text, choices));
    if (choices?.length === 0) return [code, written];
    const meant = choices ? choices.find((choice) => String(choice) === written) : parseNumber(written);
    if (meant !== undefined) return [code, meant];
    const hint = choices ? suggest(written, choices.map(String), "choices") : "It takes numbers.";
    return refuse("bad-value", `\`${name}\` cannot be \`${written}\`.`, hint, place);
  });
  return { name, kind: "coded", column: source.column, codes: new Map(codes) };
}

/** How an expression spells a heading: `Term (years)` is `Term_years`. */
function asName(heading: string): string {
  return (heading.match(/[\p{L}\p{M}\d_]+/gu) ?? []).join("_").replace(/^\d/, "_$&");
}

/** Only an expression matches this loosely: a column `Premium %` must not feed `premium` unasked. */
function takeByName(name: string, headings: Headings): number | undefined {
  if (headings.has(name)) return headings.take(name);
  const alike = headings.texts.filter((text) => asName(text).toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? headings.take(alike[0]) : undefined;
}

function refuseHeading({ text, locate }: ColumnRule, headings: Headings, mayBeText = false): never {
  const hint = suggest(text, headings.texts.filter(Boolean), "headings");
  const constant = mayBeText ? `\nFor the same text on every row, write '"${text}"'.` : "";
  return refuse("unknown-column", `The policy file has no column \`${text}\`.`, hint + constant, locate());
}
