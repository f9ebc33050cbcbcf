import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { heldInMemory, type LargeFile, wholeOf } from "../../formats/large-file.js";
import { MEGABYTE } from "../../formats/limits.js";
import type { DecimalMark } from "../../formats/numerals.js";
import { headingCounter, MOST_TITLE_ROWS } from "../../formats/rows/headings.js";
import type { Sheet } from "../../formats/workbook/sheet.js";
import { readSheets } from "../../formats/workbook/spreadsheet.js";
import { type Case, choicesOf, inputNames, inputsNamed } from "../cases.js";
import type { PolicySettings, Valuation } from "../valuation.js";
import { headingsIn } from "./input-sources.js";
import { csvLine } from "./records.js";
import { checkSheet, columnsHeaded, type PolicySheet } from "./sheet-checks.js";

const MOST_MEGABYTES = 100;

/** The headings of the columns that hold labels and not amounts, each with the texts that it is known to take. */
export type Labels = ReadonlyMap<string, readonly (number | string)[]>;

export function labelsOf({ policies: { columns, codes }, groupBy }: Valuation, cases: readonly Case[]): Labels {
  const inputs = inputNames(cases);
  // A group's column may hold amounts, if an expression reads it too.
  const isRead = headingCounter(
    columns.flatMap((rule) =>
      headingsIn(rule)
        .slice(1)
        .filter((name) => name !== rule.text),
    ),
  );
  const groups = groupBy.map(({ name }) => name).filter((name) => isRead([name]) === 0);
  const names = new Set(["id", "product", ...inputs, ...groups]);
  return new Map(
    [...names].flatMap((name) => {
      const listed = codes.find((list) => list.name === name)?.entries.map(({ code }) => code);
      const texts = listed ?? (inputs.includes(name) || name === "count" ? choicesOf(inputsNamed(name, cases)) : []);
      return texts ? [[columns.find((rule) => rule.name === name)?.text ?? name, texts] as const] : [];
    }),
  );
}

export interface SheetAsCsv {
  readonly file: LargeFile;
  readonly note: string;
  /** The mark with which its numbers were written, where that had to be settled. */
  readonly decimal: DecimalMark | undefined;
  readonly warnings: readonly Diagnostic[];
}

/** The sheet that holds the policies, as CSV whose lines are the sheet's rows. */
export async function sheetAsCsv(
  source: LargeFile,
  wanted: readonly string[],
  settings: PolicySettings,
  labels: Labels,
): Promise<SheetAsCsv> {
  const { name } = source;
  if (source.size > MOST_MEGABYTES * MEGABYTE) {
    const message = `The limit for a workbook of policies is ${MOST_MEGABYTES} MB.`;
    refuse("file-too-large", message, "Save it as CSV, which has no limit.", { file: name });
  }
  const sheets = await readSheets({ name, bytes: await wholeOf(source) }, settings.sheet, settings.place);
  const chosen = chooseSheet(sheets, wanted, name);
  const { decimal, warnings } = checkSheet(chosen, wanted, settings, [...labels.keys()]);
  const codes = new Map(
    [...labels].flatMap(([heading, own]) => columnsHeaded(chosen, [heading]).map((at) => [at, own] as const)),
  );
  const { rows, name: sheet } = chosen.sheet;
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex((cell) => cell !== "") + 1), 0);
  const lines = rows.map((row, index) => {
    const cells = Array.from({ length: width }, (_, at) => asShown(row[at]));
    // A spreadsheet holds the code 2.10 as the number 2.1, in a format that shows two decimals.
    for (const [at, own] of codes) {
      const cell = cells[at];
      const shown = typeof cell === "number" ? cell.toFixed(chosen.sheet.formatAt(index, at).decimals) : "";
      if (Number(shown) === cell && own.includes(shown)) cells[at] = shown;
    }
    return csvLine(cells, decimal);
  });
  const bytes = new TextEncoder().encode(lines.join(""));
  return { file: heldInMemory({ name, bytes }), note: `The sheet is ${sheet}.`, decimal, warnings };
}

/** A spreadsheet shows 15 digits, so a formula's 0.30000000000000004 is the 0.3 among a parameter's `values`. */
function asShown(cell: string | number | undefined): string | number | undefined {
  if (typeof cell !== "number" || Number.isInteger(cell)) return cell;
  const short = Math.round(cell * 1e6) / 1e6;
  return short !== cell && Math.abs(short - cell) < 1e-14 * Math.abs(cell) && Number(cell.toPrecision(15)) === short
    ? short
    : cell;
}

/** A sheet of notes may mention a heading or two. One with over half as many as the best may hold policies too. */
function chooseSheet(sheets: readonly Sheet[], wanted: readonly string[], file: string): PolicySheet {
  const countHeadings = headingCounter(wanted);
  const scored = sheets.map((sheet) => {
    const scores = sheet.rows.slice(0, MOST_TITLE_ROWS).map((row) => countHeadings(row.map(String)));
    const score = Math.max(0, ...scores);
    return { file, sheet, score, headingRow: scores.indexOf(score) };
  });
  const best = Math.max(...scored.map(({ score }) => score));
  const likely = scored.filter(({ score }) => 2 * score > best);
  if (likely.length > 1) {
    const message = `Several sheets could hold the policies: ${likely.map(({ sheet }) => sheet.name).join(", ")}.`;
    refuse("ambiguous-sheet", message, "Choose one with `sheet` under `policies`.", { file });
  }
  return likely[0] ?? scored.find(({ sheet }) => sheet.rows.length > 0) ?? scored[0];
}
