import type { Grid } from "../cells/grid.js";
import type { Purpose, TableFigures } from "./age-series.js";
import { readAgeGrid } from "./grids/age-grid.js";
import { findAges } from "./grids/age-table.js";
import { type Contents, chooseGrid } from "./open.js";
import type { Reader } from "./reader.js";
import { isSoaExport, readSoaExport } from "./soa/export.js";
import type { SoaFile } from "./soa/file.js";
import { readSoaRates } from "./soa/read-rates.js";
import { readXtbml } from "./soa/xtbml.js";

/** The place in a file that has rates by age: a mort.soa.org table in any of its forms, or a plain grid. */
export async function findSource(reader: Reader, contents: Contents): Promise<SoaFile | Grid> {
  if ("xml" in contents) {
    reader.note("Format", "XTbML");
    return readXtbml(contents.xml, contents.file);
  }
  const grid = chooseGrid(reader, contents.grids, holdsAges);
  return isSoaExport(grid) ? readSoaExport(grid) : grid;
}

export function holdsAges(grid: Grid): boolean {
  return isSoaExport(grid) || findAges(grid).keys.length > 0;
}

export function findFigures(reader: Reader, source: SoaFile | Grid, purpose: Purpose): TableFigures {
  reader.forbid("date", "is not a yield curve");
  if (purpose === "mortality") reader.forbid("compounding", "is read as a life table");
  if (!("parts" in source)) return readAgeGrid(reader, source, purpose);
  reader.forbid("where", "has its tables chosen by `part`");
  return readSoaRates(reader, source, purpose);
}
