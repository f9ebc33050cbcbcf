import type { Place } from "../../diagnostics/diagnostic.js";
import { cellAt, type Grid, numberIn } from "../cells/grid.js";
import type { SourceFile } from "../files.js";
import { MOST_YEARS } from "../limits.js";
import { quote, shorten } from "../location.js";
import { effectiveRate, type Reading, type SpotRates } from "../rates.js";
import { inUnits } from "./age-series.js";
import { type ChosenCurve, chooseCurve } from "./curves/choose-curve.js";
import { checkCompounding, checkIsSpot, compoundingInWords } from "./curves/curve-evidence.js";
import { findTerms } from "./curves/find-terms.js";
import { checkUnit, nameColumn, readFigures } from "./grids/columns.js";
import { mayBeRowNumbers } from "./grids/key-columns.js";
import { termInHeading } from "./labels.js";
import { chooseGrid, gridsOf, openFile, readerFor } from "./open.js";
import type { Reader, TableChoice } from "./reader.js";

/** A higher rate gets a warning, since few currencies have had one. */
const HIGHEST_USUAL_RATE = 0.5;

interface Point {
  readonly row: number;
  readonly term: number;
  readonly rate: number;
}

/** Reads spot rates by term from a grid, and gives them as effective yearly rates. */
export async function readCurve(file: SourceFile, choice: TableChoice, place?: Place): Promise<Reading<SpotRates>> {
  const reader = readerFor(file, choice, place);
  const grids = gridsOf(reader, await openFile(file, reader), "a yield curve");
  // A sheet of notes may have a row that runs like terms, so such a row counts only where no sheet has a column of them.
  const layouts = new Map(grids.length > 1 ? grids.map((grid) => [grid, findTerms(grid)]) : []);
  const hasColumn = [...layouts.values()].some((layout) => layout && "down" in layout);
  const holdsCurve = (grid: Grid): boolean => {
    const layout = layouts.get(grid);
    return layout !== undefined && ("down" in layout || !hasColumn || choice.date !== undefined);
  };
  return reader.finish(toCurve(reader, chooseGrid(reader, grids, holdsCurve)));
}

export function toCurve(reader: Reader, source: Grid): SpotRates {
  for (const key of ["part", "period", "rows"] as const) reader.forbid(key, "is read as a yield curve");
  const curve = chooseCurve(reader, source);
  const { grid, key, column, title, statements } = curve;
  checkIsSpot(reader, statements);
  checkTerms(reader, curve);
  checkUnit(reader, grid, key.rows, column, title, [...statements.titles, ...statements.own]);
  checkCompounding(reader, statements);
  reader.note("Title", title);
  reader.note(curve.isAcross ? "Row" : "Column", curve.isAcross ? (column.headings[0] ?? "") : nameColumn(column));

  const inMonths = /month|mois|monat/.test(key.heading) && !key.isWorded;
  const points = givenPoints(reader, curve, readPoints(reader, curve, inMonths));
  checkPoints(reader, curve, points);
  const { per, compounding = 1 } = reader.choice;
  const kind = compounding === 1 ? "effective yearly spot rates" : "spot rates";
  const converted =
    compounding === 1 ? "" : `, compounded ${compoundingInWords(compounding)} and made effective yearly`;
  reader.note("Figures", `${kind}${per ? ` per ${per}` : ""}${converted}`);
  const [first, last] = [points[0], points[points.length - 1]].map(({ term }) => Number(term.toPrecision(6)));
  reader.note("Terms", `${first} to ${last} years${inMonths ? ", given in months" : ""}`);
  return { terms: points.map(({ term }) => term), rates: points.map(({ rate }) => effectiveRate(rate, compounding)) };
}

/** Refuses keys whose heading says that they are not terms, and warns of those that may not be. */
function checkTerms(reader: Reader, { grid, key, column, isAcross, hasOtherTerms, statements }: ChosenCurve): void {
  const hint = "Give the terms the heading `term`, or `months`.";
  if (!key.isWorded && key.heading.length < 30 && /\b(ages?|days?|weeks?|quarters?|scenarios?)\b/.test(key.heading)) {
    const message = `The rates of ${reader.name} go by ${quote(key.heading)}, not by a term in years or months.`;
    reader.refuse("no-terms", message, hint);
  }
  const where = `${isAcross ? "Row" : "Column"} ${key.index + 1} of ${reader.name} is read as the terms`;
  // Terms from 1 are usual under an empty corner cell, so those get a warning only if there is other evidence.
  if (mayBeRowNumbers(grid, key) && (key.keys[0] === 0 || key.heading !== "" || hasOtherTerms)) {
    const lost = key.keys[0] === 0 ? " The rate at term 0 has no effect, and the next is taken for one year." : "";
    reader.warn("doubtful-table", `${where}, but it may only number the rates from ${key.keys[0]}.${lost}`, hint);
  }
  const tenors = [column.headings.at(-1) ?? "", ...statements.others].filter((text) => text.length < 12);
  if (!isAcross && new Set(tenors.flatMap((text) => termInHeading(text) ?? [])).size > 1) {
    const message = `${where}, but its columns are headed as terms too, such as ${quote(tenors[0])}.`;
    reader.warn("doubtful-table", message, "If each row is a curve, give the first column dates or names.");
  }
}

function readPoints(reader: Reader, { grid, key, column }: ChosenCurve, inMonths: boolean): Point[] {
  const figures = readFigures(reader, grid, key.rows, column.index);
  const points = key.rows.map((row, index) => {
    const isBare = numberIn(String(cellAt(grid, row, key.index)).replace(/^X/, "")) !== undefined;
    return {
      row,
      term: key.keys[index] / (inMonths && isBare ? 12 : 1),
      rate: inUnits(figures[index], reader.choice.per),
    };
  });
  return points.sort((a, b) => a.term - b.term);
}

/** Drops the empty cells at either end. A row for one date may also lack the terms that were not quoted on that day. */
function givenPoints(reader: Reader, { column, isAcross }: ChosenCurve, all: readonly Point[]): Point[] {
  const isGiven = ({ rate }: Point): boolean => !Number.isNaN(rate);
  const inner = all.slice(all.findIndex(isGiven), all.findLastIndex(isGiven) + 1);
  if (inner.length === 0)
    reader.refuse("no-rates", `Column ${nameColumn(column)} of ${reader.name} has no rates beside its terms.`);
  if (inner.length < all.length) {
    const message = `${reader.name} has rates only for terms ${inner[0].term} to ${inner[inner.length - 1].term}. Its other cells are empty.`;
    reader.warn("empty-cell", message, "The curve is extended over them, as `interpolation` says.");
  }
  const gaps = inner.filter((point) => !isGiven(point)).map(({ term }) => Number(term.toPrecision(4)));
  if (!isAcross || gaps.length === 0) return inner;
  const message = `${reader.name} has no rate for ${gaps.length > 1 ? "terms" : "term"} ${shorten(gaps.join(", "))}.`;
  reader.warn("empty-cell", message, "The curve is interpolated there, as `interpolation` says.");
  return inner.filter(isGiven);
}

function checkPoints(reader: Reader, { grid, column }: ChosenCurve, points: readonly Point[]): void {
  for (const [index, { row, term, rate }] of points.entries()) {
    const refuse = (code: string, message: string, hint: string): never =>
      reader.refuse(code, message, hint, grid.locate(row, column.index));
    if (term === points[index - 1]?.term)
      refuse("repeated-key", `The term ${term} appears twice.`, "Give each curve a column of its own.");
    if (term > MOST_YEARS) {
      const hint = "Terms count years from the valuation date. Head the column `months` if they are months.";
      refuse("bad-key", `A term of ${term} years is beyond the limit of ${MOST_YEARS}.`, hint);
    }
    if (Number.isNaN(rate))
      refuse(
        "empty-cell",
        `The rate for term ${term} is empty.`,
        "Fill it in, or remove the row to have it interpolated.",
      );
    if (Math.abs(rate) >= 1) {
      const hint = "If the rates are per cent, say `per: 100`. Discount factors must be converted to spot rates.";
      refuse("bad-rate", `The rate for term ${term} is ${rate}. Was ${rate}% meant?`, hint);
    }
  }
  const high = points.find(({ rate }) => Math.abs(rate) > HIGHEST_USUAL_RATE);
  if (high === undefined) return;
  const message = `The rate of ${high.rate} for term ${high.term} is more than 50% a year.`;
  const hint = "Check that these are spot rates and not discount factors. If they are per cent, say `per: 100`.";
  reader.warn("implausible-rate", message, hint, grid.locate(high.row, column.index));
}
