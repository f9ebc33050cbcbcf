import type { Place } from "../../diagnostics/diagnostic.js";
import type { Source } from "../../formats/documents/document.js";
import type { Path } from "../../formats/documents/outline.js";
import { compact, type Numeric, numberAt, POSITIVE } from "../../formats/documents/values.js";
import type { Files, SourceFile } from "../../formats/files.js";
import type { Compounding, Reading } from "../../formats/rates.js";
import type { TableChoice } from "../../formats/tables/life-table.js";
import type { BasisNames } from "./names.js";

/** What each part of a basis is read with. */
export interface Context {
  readonly source: Source;
  readonly files: Files;
  readonly inputs: BasisNames;
}

/** Enough to read rates of interest, which have no expressions. A scenario reads its rates with this too. */
export interface RatesContext extends Omit<Context, "inputs"> {
  readonly inputs: Pick<BasisNames, "choose" | "declarations">;
}

const CHOOSING_KEYS = ["sheet", "column", "part", "where", "date", "compounding", "period", "per", "rows"] as const;

type Choosing = Omit<TableChoice, "per" | "where" | "compounding" | "ultimate"> & {
  readonly per?: Numeric;
  readonly where?: object;
  readonly compounding?: Numeric;
};

/** The schema allows no text but `continuous`. */
export function compoundingOf(written: Numeric | undefined): Compounding | undefined {
  return typeof written === "string" ? "continuous" : written;
}

/** Reads the file named at `path`, as the keys beside it choose. Gives nothing if the file or a key is at fault. */
export async function readChosen<Content>(
  { source, files }: RatesContext,
  path: Path,
  written: Choosing,
  read: (file: SourceFile, choice: TableChoice, place: Place) => Promise<Reading<Content>>,
): Promise<(Reading<Content> & { readonly file: string }) | undefined> {
  const holder = path.slice(0, -1);
  const { sheet, column, part, date, period, rows } = written;
  // The text as written, so that a code such as `01` keeps its digits.
  const where = source.keysOf([...holder, "where"]).map((key) => [key, source.textOf([...holder, "where", key])]);
  const choice = {
    sheet,
    column,
    part,
    where: written.where && Object.fromEntries(where),
    date,
    compounding: compoundingOf(written.compounding),
    period,
    rows,
    per: numberAt(source, [...holder, "per"], written.per, POSITIVE),
  };
  if (CHOOSING_KEYS.some((key) => choice[key] === undefined && source.has([...holder, key]))) return undefined;
  const place = source.placeOf(path);
  return source.faults.attemptAsync(async () => {
    const file = await files.read(source.textOf(path), source.file, place);
    const reading = await read(file, compact(choice), place);
    source.faults.add(reading.warnings);
    return { ...reading, file: file.name };
  });
}
