import { RowScanner } from "../../formats/rows/scanner.js";
import type { Plan } from "../plan.js";
import { type BookLayout, columnsReadBy } from "./book-layout.js";
import { isModelPoint } from "./prophet.js";

/** Visits each row of a plan's policy file that reaches all of `columns`, without valuing it. */
export async function eachRow(
  plan: Plan,
  columns: readonly number[],
  visit: (row: RowScanner) => unknown,
): Promise<void> {
  if (plan.subject.kind !== "book") return;
  const { dialect, isProphet } = plan.subject;
  const width = Math.max(0, ...columns) + 1;
  const row = new RowScanner(dialect, width);
  for await (const task of plan.tasks()) {
    if (!("bytes" in task)) return;
    row.load(task.bytes, task.firstLine);
    while (row.next()) if (row.cells >= width && (!isProphet || isModelPoint(row, 0))) visit(row);
  }
}

/** The columns that choose a row's product. A policy and its riders may share an id. */
export function productColumns({ sources }: BookLayout): number[] {
  return sources.filter(({ name }) => name === "product").flatMap(columnsReadBy);
}

/** 52 bits for the cells in `columns`, from two multiplicative hashes of 32. */
export function hashOf({ bytes, starts, ends }: RowScanner, columns: readonly number[]): number {
  let low = 0x811c9dc5;
  let high = 0;
  for (const column of columns) {
    // The step past the cell's end stands for a separator.
    for (let at = starts[column]; at <= ends[column]; at++) {
      const byte = at < ends[column] ? bytes[at] : 0;
      low = Math.imul(low ^ byte, 0x01000193);
      high = Math.imul(high ^ (high >>> 15) ^ byte, 0x9e3779b1);
    }
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}
