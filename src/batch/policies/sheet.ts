import { refuse } from "../../diagnostics/error.js";
import { MEGABYTE } from "../../formats/limits.js";
import type { Sheet } from "../../formats/workbook/sheet.js";
import { readSheets } from "../../formats/workbook/spreadsheet.js";
import { heldInMemory, type LargeFile, wholeOf } from "../files.js";
import type { PolicySettings } from "../valuation.js";
import { headingCounter, MOST_TITLE_ROWS } from "./headings.js";
import { csvLine } from "./records.js";
import { type PolicySheet, refuseDoubts } from "./sheet-doubts.js";

const MOST_MEGABYTES = 100;

/** The sheet that holds the policies, as CSV whose lines are the sheet's rows. */
export async function sheetAsCsv(
  source: LargeFile,
  wanted: readonly string[],
  settings: PolicySettings,
): Promise<{ file: LargeFile; note: string }> {
  const { name } = source;
  if (source.size > MOST_MEGABYTES * MEGABYTE) {
    const message = `The limit for a workbook of policies is ${MOST_MEGABYTES} MB.`;
    refuse("file-too-large", message, "Save it as CSV, which has no limit.", { file: name });
  }
  const sheets = await readSheets({ name, bytes: await wholeOf(source) }, settings.sheet, settings.place);
  const chosen = chooseSheet(sheets, wanted, name);
  refuseDoubts(chosen, wanted, settings);
  const { rows, name: sheet } = chosen.sheet;
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex((cell) => cell !== "") + 1), 0);
  const lines = rows.map((row) => {
    const cells = Array.from({ length: width }, (_, at) => row[at]);
    return csvLine(cells, settings.decimal);
  });
  const bytes = new TextEncoder().encode(lines.join(""));
  return { file: heldInMemory({ name, bytes }), note: `The sheet is ${sheet}.` };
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
