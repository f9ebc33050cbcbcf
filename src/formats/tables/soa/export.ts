import { type Cell, figureAt, type Grid } from "../../cells/grid.js";
import { checkCellCount, MOST_TABLE_CELLS } from "../../limits.js";
import { refuseAt } from "../../location.js";
import { emptySoaFile, emptySoaPart, parseKey, type SoaFile, type SoaPart } from "./file.js";

const labelOf = (row: readonly Cell[]): string =>
  String(row[0] ?? "")
    .toLowerCase()
    .replace(/\s+/g, "");

export function isSoaExport(grid: Grid): boolean {
  return grid.rows.some((row) => labelOf(row) === "table#") && grid.rows.some((row) => labelOf(row) === "row\\column");
}

/** An export has `Label:` rows for the file and then, for each table, more of them and a grid. */
export function readSoaExport(grid: Grid): SoaFile {
  const file = emptySoaFile();
  let part: SoaPart | undefined;
  let columns: number[] | undefined;
  let cells = 0;
  for (const [index, row] of grid.rows.entries()) {
    const label = labelOf(row);
    const values = row.slice(1, row.findLastIndex((cell) => cell !== "") + 1);
    const text = values.join(", ");
    if (label === "table#") {
      [part, columns] = [emptySoaPart(), undefined];
      file.parts.push(part);
    } else if (part === undefined) {
      if (label === "tableidentity:") file.id = Number(text);
      if (label === "tablename:") file.name = text;
      if (label === "tabledescription:") file.description = text;
      if (label === "contenttype:") file.contentType = text;
      if (label === "keywords:") file.keywords = text;
    } else if (columns === undefined) {
      if (label === "tabledescription:") part.description = text;
      if (label === "scalingfactor:") part.scalingFactor = text;
      if (label.endsWith("axisname:")) for (const name of values) part.axisNames.push(String(name));
      if (label === "row\\column") columns = values.map((key, at) => parseKey(key, () => grid.locate(index, at + 1)));
    } else if (values.length > 0 || /^\d/.test(label)) {
      const key = parseKey(row[0], () => grid.locate(index, 0));
      cells += columns.length;
      checkCellCount(cells, MOST_TABLE_CELLS, grid.file);
      if (values.length > columns.length) {
        refuseAt(
          grid.locate(index, values.length),
          "ragged-line",
          "This row has more figures than the table has columns.",
          "Download the file again.",
        );
      }
      for (const [at, column] of columns.entries()) {
        // The only column of a table with one axis is headed 1, which is not a duration.
        const cell = {
          row: key,
          column: columns.length > 1 ? column : undefined,
          value: figureAt(grid, index, at + 1),
        };
        part.cells.push({ ...cell, locate: () => grid.locate(index, at + 1) });
      }
    }
  }
  return file;
}
