import type { Place } from "../../diagnostics/diagnostic.js";
import { cellAt, type Grid, numberIn } from "../cells/grid.js";
import type { SourceFile } from "../files.js";
import { MOST_YEARS } from "../limits.js";
import { quote } from "../location.js";
import { effectiveRate, type Reading, type SpotRates } from "../rates.js";
import { inUnits } from "./found.js";
import { type Column, checkUnit, chooseColumn, findColumns, nameColumn, readFigures } from "./grids/columns.js";
import {
  type Axis,
  checkBody,
  findKeyColumns,
  headingRowsOf,
  type KeyColumn,
  settleKeyColumns,
  titleOf,
} from "./grids/frame.js";
import { parseTerm, simplify } from "./labels.js";
import { chooseGrid, gridsOf, openFile, readerFor } from "./open.js";
import type { Reader, TableChoice } from "./reader.js";

const TERM_WORD =
  "(terms?|maturity|maturities|tenor|years?|months?|duration|time|laufzeit|jahre?|maturite|echeance|annees?)";
const TERMS: Axis = {
  noun: "term",
  parse: parseTerm,
  runs: (keys) => {
    const rises = keys.filter((key, index) => key > keys[index - 1]).length;
    const falls = keys.filter((key, index) => key < keys[index - 1]).length;
    const whole = keys.filter((key) => key >= 1 && Number.isInteger(key)).length;
    return (
      keys.length > 1 && whole > 0 && (rises >= 0.8 * (keys.length - 1) || (falls > 1 && falls === keys.length - 1))
    );
  },
  named: new RegExp(`^(t|n|${TERM_WORD})$`),
  mentioned: new RegExp(`^(?!.*(rate|yield|spot|%))(.*[^a-z])?${TERM_WORD}($|[^a-z])`),
};
const NOT_SPOT = /(^|[^a-z])(forwards?|fwd|discount[ _]?factors?|df|par|prices?|continuous(ly)?|[ql]x)($|[^a-z])/;
/** Few currencies have seen more. */
const HIGHEST_USUAL_RATE = 0.5;

/** Reads effective yearly spot rates by term, from EIOPA's workbook or any grid with a column of terms. */
export async function readCurve(file: SourceFile, choice: TableChoice, place?: Place): Promise<Reading<SpotRates>> {
  const reader = readerFor(file, choice, place);
  const grids = gridsOf(reader, await openFile(file, reader), "a yield curve");
  return reader.finish(
    toCurve(
      reader,
      chooseGrid(reader, grids, (grid) => findTerms(grid).length > 0),
    ),
  );
}

export function findTerms(grid: Grid): KeyColumn[] {
  return findKeyColumns(grid, TERMS);
}

export function toCurve(reader: Reader, grid: Grid): SpotRates {
  for (const key of ["part", "where", "date", "period", "rows"] as const)
    reader.forbid(key, "is read as a yield curve");
  const candidates = findTerms(grid);
  const hint = "A curve needs a column of terms in years, best headed `term`, and spot rates beside it.";
  if (candidates.length === 0)
    reader.refuse("no-terms", `No column of terms with rates was found in ${reader.name}.`, hint);
  const keys = settleKeyColumns(reader, candidates, TERMS.noun);
  const headingRows = headingRowsOf(grid, keys[0].rows[0]);
  const counters = candidates.filter((key) => key.index < keys[0].index);
  const columns = findColumns(grid, headingRows, keys[0].rows, new Set([...keys, ...counters].map((key) => key.index)));
  if (columns.length === 0) reader.refuse("no-rates", `${reader.name} has terms but no column of rates.`, hint);
  const column = chooseColumn(reader, columns, columns.filter(couldBeSpot), "spot rates");
  if (!couldBeSpot(column)) {
    const message = `Column ${nameColumn(column)} of ${reader.name} does not, by its heading, hold effective yearly spot rates.`;
    reader.refuse(
      "not-a-curve",
      message,
      "Convert it to spot rates. Forward rates can be listed under `forward` instead.",
    );
  }
  const key = keys.findLast(({ index }) => index < column.index) ?? keys[0];
  if (/\b(ages?|days?|weeks?|quarters?)\b/.test(key.heading) && key.heading.length < 30) {
    reader.refuse(
      "no-terms",
      `The rows of ${reader.name} go by ${quote(key.heading)}, not by a term in years or months.`,
      hint,
    );
  }
  checkBody(reader, grid, key, column.index, TERMS);
  checkUnit(reader, grid, key.rows, column, titleOf(grid, headingRows));
  reader.note("Title", titleOf(grid, headingRows));
  reader.note("Column", nameColumn(column));
  return readPoints(reader, grid, key, column);
}

function couldBeSpot({ headings }: Column): boolean {
  return !headings.some((heading) => heading.length < 60 && NOT_SPOT.test(simplify(heading)));
}

function readPoints(reader: Reader, grid: Grid, key: KeyColumn, column: Column): SpotRates {
  const inMonths = /month|mois|monat/.test(key.heading);
  const figures = readFigures(reader, grid, key.rows, column.index);
  const all = key.rows.map((row, index) => {
    const isBare = numberIn(cellAt(grid, row, key.index)) !== undefined;
    return {
      row,
      term: key.keys[index] / (inMonths && isBare ? 12 : 1),
      rate: inUnits(figures[index], reader.choice.per),
    };
  });
  all.sort((a, b) => a.term - b.term);
  const isGiven = ({ rate }: { rate: number }): boolean => !Number.isNaN(rate);
  const points = all.slice(all.findIndex(isGiven), all.findLastIndex(isGiven) + 1);
  if (points.length === 0)
    reader.refuse("no-rates", `Column ${nameColumn(column)} of ${reader.name} has no rates beside its terms.`);

  for (const [index, { row, term, rate }] of points.entries()) {
    const refuse = (code: string, message: string, hint: string): never =>
      reader.refuse(code, message, hint, grid.locate(row, column.index));
    if (term === points[index - 1]?.term)
      refuse("repeated-key", `The term ${term} appears twice.`, "Give each curve a column of its own.");
    if (term > MOST_YEARS) {
      refuse(
        "bad-key",
        `A term of ${term} years is beyond the limit of ${MOST_YEARS}.`,
        "Terms count years from the valuation date. Head the column `months` if they are months.",
      );
    }
    if (Number.isNaN(rate))
      refuse(
        "empty-cell",
        `The rate for term ${term} is empty.`,
        "Fill it in, or remove the row to have it interpolated.",
      );
    if (Math.abs(rate) >= 1) {
      refuse(
        "bad-rate",
        `The rate for term ${term} is ${rate}. Was ${rate}% meant?`,
        "If the rates are per cent, say `per: 100`. Discount factors must be converted to spot rates.",
      );
    }
  }
  if (points.length < all.length) {
    const message = `${reader.name} has rates only for terms ${points[0].term} to ${points[points.length - 1].term}. Its other cells are empty.`;
    reader.warn("empty-cell", message, "The curve is extended over them, as `interpolation` says.");
  }
  const high = points.find(({ rate }) => Math.abs(rate) > HIGHEST_USUAL_RATE);
  if (high !== undefined) {
    const hint = "Check that these are spot rates and not discount factors. If they are per cent, say `per: 100`.";
    reader.warn(
      "implausible-rate",
      `The rate of ${high.rate} for term ${high.term} is more than 50% a year.`,
      hint,
      grid.locate(high.row, column.index),
    );
  }
  reader.note("Figures", `effective yearly spot rates${reader.choice.per ? ` per ${reader.choice.per}` : ""}`);
  reader.note(
    "Terms",
    `${points[0].term} to ${points[points.length - 1].term} years${inMonths ? ", given in months" : ""}`,
  );
  return {
    terms: points.map(({ term }) => term),
    rates: points.map(({ rate }) => effectiveRate(rate, reader.choice.compounding)),
  };
}
