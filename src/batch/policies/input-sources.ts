import { refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import { checkExpression } from "../../expression/check.js";
import { parseNumber } from "../../expression/number.js";
import { parseExpression } from "../../expression/parse.js";
import type { Scope } from "../../expression/scope.js";
import { namesIn } from "../../expression/syntax.js";
import { Faults } from "../../formats/documents/faults.js";
import { asWritten } from "../../formats/documents/values.js";
import type { CodeList, ColumnRule } from "../valuation.js";
import type { Headings } from "./headings.js";
import type { ColumnRead, InputSource } from "./layout.js";

/** The headings that a rule could mean, before any file has been seen. */
export function headingsIn({ text }: ColumnRule): string[] {
  const syntax = new Faults("").attempt(() => parseExpression(text));
  return [text, ...(syntax ? namesIn(syntax) : [])];
}

/** A rule that can only name a column. */
export function columnOf(rule: ColumnRule, headings: Headings): number {
  return headings.take(rule.text) ?? refuseHeading(rule, headings);
}

/**
 * A rule's text is a heading if the file has it, and otherwise an expression over headings.
 * `holds` is what the input takes; `either` for a group, or for a choice among both.
 */
export function feedOf(rule: ColumnRule, holds: "number" | "text" | "either", headings: Headings): InputSource {
  const { name, text, locate } = rule;
  const column = headings.take(text);
  if (column !== undefined) return { name, kind: "column", column };
  if (holds === "text" && parseNumber(text) !== undefined) {
    return { name, kind: "formula", text, tree: { kind: "text", value: text }, reads: [] };
  }
  if (/^[\p{L}_][\p{L}\d_ ]*$/u.test(text) && !text.startsWith("if ")) refuseHeading(rule, headings, holds === "text");

  const reads: ColumnRead[] = [];
  const scope: Scope = {
    names: () => headings.texts.filter(Boolean).map(asName),
    resolve(heading, _, usage) {
      const column = headings.take(heading) ?? takeByName(heading, headings);
      if (column === undefined) return undefined;
      const isText = usage === "text";
      const read = { name: `${isText ? "text" : "number"}${column}`, column, isText };
      if (!reads.some((other) => other.name === read.name)) reads.push(read);
      return { tree: { kind: "parameter", name: read.name }, type: isText ? "text" : "number" };
    },
  };
  const { tree, type } = checkExpression(
    parseExpression(text, locate),
    holds === "either" ? undefined : holds,
    scope,
    locate,
  );
  if (type === "condition") {
    refuse("wrong-type", `\`${name}\` cannot be a condition.`, 'Write `if … then "yes" else "no"`.', locate());
  }
  return { name, kind: "formula", text, tree, reads };
}

/** The feed, read through a list of codes. `choices` are absent for a number, and empty where any text will do. */
export function withCodes(
  feed: InputSource | undefined,
  list: CodeList,
  choices?: readonly (number | string)[],
): InputSource {
  const { name, entries, place } = list;
  if (feed?.kind !== "column") {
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
  return { name, kind: "coded", column: feed.column, codes: new Map(codes) };
}

/** How an expression spells a heading: `Term (years)` is `Term_years`. */
function asName(heading: string): string {
  return (heading.match(/[\p{L}\p{M}\d_]+/gu) ?? []).join("_").replace(/^\d/, "_$&");
}

/** Only an expression matches this loosely: a column `Premium %` must not feed `premium` unasked. */
function takeByName(name: string, headings: Headings): number | undefined {
  const alike = headings.texts.filter((text) => asName(text).toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? headings.take(alike[0]) : undefined;
}

function refuseHeading({ text, locate }: ColumnRule, headings: Headings, mayBeText = false): never {
  const hint = suggest(text, headings.texts.filter(Boolean), "headings");
  const constant = mayBeText ? `\nFor the same text on every row, write '"${text}"'.` : "";
  return refuse("unknown-column", `The policy file has no column \`${text}\`.`, hint + constant, locate());
}
