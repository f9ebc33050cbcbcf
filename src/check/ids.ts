import type { Plan } from "../batch/plan.js";
import type { BookLayout } from "../batch/policies/layout.js";
import { RowScanner } from "../batch/policies/scanner.js";
import { type Diagnostic, warning } from "../diagnostics/diagnostic.js";
import { backticked } from "../diagnostics/words.js";
import { counted } from "../formats/figures.js";

/** Bounds the memory of the second reading, in a file that is all repeats. */
const MOST_STUDIED = 100_000;

/**
 * Warns of rows with the id and the product of an earlier one, which are most likely one policy counted twice.
 * It holds a hash of 8 bytes for each row, and reads the file again only if two are equal.
 */
export async function repeatedIds(plan: Plan): Promise<Diagnostic | undefined> {
  const { subject: layout } = plan;
  if (layout.kind !== "book" || layout.id === undefined) return undefined;
  const columns = [layout.id, ...productColumns(layout)];
  const row = new RowScanner(layout.dialect, Math.max(...columns) + 1);

  const eachKey = async (visit: (key: string) => void): Promise<void> => {
    for await (const task of plan.tasks()) {
      if (!("bytes" in task)) return;
      row.load(task.bytes, task.firstLine);
      while (row.next()) {
        if (row.cells < row.starts.length || row.isEmpty(columns[0])) continue;
        visit(columns.map((column) => row.text(column)).join("\0"));
      }
    }
  };

  const hashes: number[] = [];
  await eachKey((key) => hashes.push(hashOf(key)));
  const shared = Float64Array.from(hashes)
    .sort()
    .filter((hash, at, sorted) => hash === sorted[at - 1]);
  if (shared.length === 0) return undefined;

  const suspects = new Set(shared.subarray(0, MOST_STUDIED));
  const lines = new Map<string, number>();
  let example: { id: string; first: number; line: number } | undefined;
  let repeats = 0;
  await eachKey((key) => {
    if (!suspects.has(hashOf(key))) return;
    const first = lines.get(key);
    if (first === undefined) lines.set(key, row.line);
    else if (repeats++ === 0) example = { id: row.text(columns[0]), first, line: row.line };
  });
  if (example === undefined) return undefined;

  const { id, first, line } = example;
  const count = `${shared.length > MOST_STUDIED ? "At least " : ""}${counted(repeats, "row repeats", "rows repeat")}`;
  const message = `${count} an earlier id: policy ${backticked(id)} is on lines ${first} and ${line}.`;
  const hint =
    "Each row would count. Remove the copies, or name a column of unique ids with `columns: { id: HEADING }`.";
  return warning("repeated-id", message, hint, { file: layout.file, line });
}

/** A policy and its riders may share an id. */
function productColumns({ feeds }: BookLayout): number[] {
  const feed = feeds.find(({ name }) => name === "product");
  if (feed?.kind === "formula") return feed.reads.map(({ column }) => column);
  return feed && "column" in feed ? [feed.column] : [];
}

/** 52 bits, from two multiplicative hashes of 32. */
function hashOf(text: string): number {
  let low = 0x811c9dc5;
  let high = 0;
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ text.charCodeAt(at), 0x9e3779b1);
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}
