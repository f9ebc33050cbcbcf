import { extname } from "node:path";
import type { PlanOutline } from "../../batch/plan.js";
import type { RowFormat } from "../../batch/row-encoder.js";
import { refuse } from "../../diagnostics/error.js";
import { csvText } from "../../formats/csv-write.js";
import type { Write } from "../output/pending-file.js";

/** A file of rows under headings, written as the rows come. */
interface TableFile {
  readonly format: RowFormat;
  /** Takes rows from a `RowEncoder` of this format. */
  write(rows: Uint8Array, rowsSoFar: number): void;
  end(): void;
}

/** Under the headings. */
const MOST_SHEET_ROWS = 1_048_575;

const FORMATS = new Map<string, RowFormat>([
  ["", "csv"],
  [".csv", "csv"],
  [".txt", "csv"],
  [".json", "json"],
  [".jsonl", "jsonl"],
  [".ndjson", "jsonl"],
  [".xlsx", "xlsx"],
  [".parquet", "parquet"],
]);

export function formatOf(path: string): RowFormat {
  const hint = "End its name in .csv, .json, .jsonl, .xlsx or .parquet.";
  return (
    FORMATS.get(extname(path).toLowerCase()) ?? refuse("unknown-format", `Cannot tell how to write \`${path}\`.`, hint)
  );
}

export function checkRoom(format: RowFormat, rows: number): void {
  if (format !== "xlsx" || rows <= MOST_SHEET_ROWS) return;
  refuse("too-many-rows", "A worksheet holds at most 1,048,575 rows of results.", "Write .csv or .jsonl instead.");
}

export async function startTable(
  format: RowFormat,
  { headings, textHeadings }: Pick<PlanOutline, "headings" | "textHeadings">,
  write: Write,
): Promise<TableFile> {
  if (format === "parquet") {
    return { format, ...(await (await import("./parquet-file.js")).startParquet(headings, textHeadings, write)) };
  }
  if (format === "xlsx") {
    const workbook = (await import("./workbook-file.js")).startWorkbook(headings, write);
    return {
      format,
      write(rows, rowsSoFar) {
        checkRoom(format, rowsSoFar);
        workbook.write(rows);
      },
      end: workbook.end,
    };
  }
  if (format === "csv") write(csvText([headings]));
  if (format !== "json") return { format, write: (rows) => write(rows), end: () => {} };
  let first = true;
  write("[");
  return {
    format,
    write(rows) {
      write(first ? rows.subarray(1) : rows);
      first &&= rows.length === 0;
    },
    end: () => write("\n]\n"),
  };
}
