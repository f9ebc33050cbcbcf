import { refuse } from "../diagnostics/error.js";

export const MEGABYTE = 1024 * 1024;
export const MOST_TABLE_BYTES = 20 * MEGABYTE;
export const MOST_UNZIPPED_BYTES = 200 * MEGABYTE;
/** In a table file, empty cells before the end of a row included. */
export const MOST_TABLE_CELLS = 2_000_000;
/** In a table by age or a curve. */
export const MOST_TABLE_COLUMNS = 2_000;
export const MOST_TABLE_ROWS = 200_000;
/** In the sheets read from any workbook, which may also hold policies. */
export const MOST_WORKBOOK_CELLS = 10_000_000;
/** No life table runs further, and no curve. */
export const MOST_YEARS = 200;

export function checkCellCount(cells: number, most: number, file: string): void {
  if (cells <= most) return;
  const message = `The file has more than ${most / 1e6} million cells, which is the limit.`;
  refuse("too-many-cells", message, "Save the part that is needed as a file of its own.", { file });
}
