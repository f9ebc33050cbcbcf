import type { Plan } from "../batch/plan.js";
import { eachRow, hashOf, productColumns } from "../batch/policies/row-ids.js";
import { type Diagnostic, warning } from "../diagnostics/diagnostic.js";
import { backticked } from "../diagnostics/words.js";
import { counted } from "../formats/figures.js";
import type { RowScanner } from "../formats/rows/scanner.js";

/** Bounds the memory of the second reading, in a file that is all repeats. */
const MOST_STUDIED = 100_000;

/**
 * Warns of rows with the id and the product of an earlier one, which are most likely one policy counted twice.
 * It holds a hash of 8 bytes for each row, and reads the file again only if two are equal.
 */
export async function repeatedIds(plan: Plan): Promise<Diagnostic | undefined> {
  const { subject: layout } = plan;
  if (layout.kind !== "book" || layout.id === undefined) return undefined;
  const idColumn = layout.id;
  const columns = [idColumn, ...productColumns(layout)];
  const eachKey = (visit: (hash: number, row: RowScanner) => void): Promise<void> =>
    eachRow(plan, columns, (row) => row.isEmpty(idColumn) || visit(hashOf(row, columns), row));

  const hashes: number[] = [];
  await eachKey((hash) => hashes.push(hash));
  const shared = Float64Array.from(hashes)
    .sort()
    .filter((hash, at, sorted) => hash === sorted[at - 1]);
  if (shared.length === 0) return undefined;

  const suspects = new Set(shared.subarray(0, MOST_STUDIED));
  const lines = new Map<string, number>();
  let example: { id: string; first: number; line: number } | undefined;
  let repeats = 0;
  await eachKey((hash, row) => {
    if (!suspects.has(hash)) return;
    const key = columns.map((column) => row.text(column)).join("\0");
    const first = lines.get(key);
    if (first === undefined) lines.set(key, row.line);
    else if (repeats++ === 0) example = { id: row.text(idColumn), first, line: row.line };
  });
  if (example === undefined) return undefined;

  const { id, first, line } = example;
  const count = `${shared.length > MOST_STUDIED ? "At least " : ""}${counted(repeats, "row repeats", "rows repeat")}`;
  const message = `${count} an earlier id: policy ${backticked(id)} is on lines ${first} and ${line}.`;
  const hint =
    "Each row would count. Remove the copies, or name a column of unique ids with `columns: { id: HEADING }`.";
  return warning("repeated-id", message, hint, { file: layout.file, line });
}
