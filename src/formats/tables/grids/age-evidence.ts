// Checks a reading of figures by age against the file's titles and headings.
import { filledCells } from "../../cells/grid.js";
import { quote } from "../../location.js";
import type { Purpose } from "../age-series.js";
import { simplify } from "../labels.js";
import type { Reader } from "../reader.js";
import type { AgeTable } from "./age-table.js";
import { namesFigures, namesMortality } from "./column-headings.js";
import { checkUnit, type FigureColumn } from "./columns.js";
import { type KeyColumn, mayBeRowNumbers, titleOf, titlesOf } from "./key-columns.js";

/** The Human Mortality Database's "Death rates" are central rates. */
const CENTRAL_RATES = /death rates|central (death|mortality|rate)|force of mortality|\bm\(?x\b/;
const OTHER_RATES =
  /central|force of|lapse|surrender|withdrawal|factors|improvement|\bscale\b|exposure|^[^,]*, deaths\b|population size|survival prob|incidence|premium rates/;
const DEATH_PROBABILITIES = /\bq\(?x|probabilit(y|ies) of d|death prob/;
const LIFE_TABLE = /life tables?|mortality (table|rates)|death (rates|prob)|sterbetafel|\bq\(?x/;
const SCALE = /improve|\bscale\b|trend|reduction|projection|\bmp-?20/;
/** Above this age a rate in per cent or per mille exceeds 1, and so cannot pass for a probability. */
const UNIT_SHOWS_BY = 80;
/** Central rates pass 1 at the oldest ages. Rates in per cent go far higher. */
const HIGHEST_CENTRAL_RATE = 10;

/** Warns where a column is taken for the ages only because it runs like them, and something suggests otherwise. */
export function checkAgeHeading(reader: Reader, table: AgeTable, key: KeyColumn, { numbers }: FigureColumn): void {
  if (key.isHeaded || key.isWorded) return;
  const { grid, headingRows } = table;
  const headings = filledCells(grid, headingRows.at(-1) ?? -1).map(simplify);
  const isFigures =
    namesFigures(key.heading) && headings.includes(key.heading) && headings.filter(namesFigures).length > 1;
  // Death rates fall after infancy, which shows that a first row numbered 0 is age 0.
  const startsAtBirth = key.keys[0] === 0 && numbers[0] > numbers[1];
  if (!isFigures && (startsAtBirth || !mayBeRowNumbers(grid, key))) return;
  const doubt = isFigures ? `it is headed ${quote(key.heading)}` : "it may only number the rows";
  const message = `Column ${key.index + 1} of ${reader.name} is read as the ages from ${key.keys[0]}, but ${doubt}.`;
  reader.warn("doubtful-table", message, "Give the ages the heading `age`.");
}

export function checkTitles(
  reader: Reader,
  table: AgeTable,
  key: KeyColumn,
  column: FigureColumn,
  purpose: Purpose,
  counts: boolean,
): void {
  const { grid, headingRows, rows } = table;
  const titles = titlesOf(grid, headingRows);
  if (purpose === "improvement") checkIsScale(reader, [...titles, ...column.headings]);
  else if (!namesMortality(column)) checkIsLifeTable(reader, table, titles, column);

  const unitShows =
    purpose === "mortality" && reader.choice.per === undefined && key.keys.some((age) => age >= UNIT_SHOWS_BY);
  if (counts || unitShows) return;
  const labels = table.labels.filter(({ role }) => role !== "note").map(({ labels }) => labels.get(rows[0]) ?? "");
  checkUnit(reader, grid, rows, column, titleOf(grid, headingRows), [...titles, ...labels]);
}

function checkIsLifeTable(reader: Reader, table: AgeTable, titles: readonly string[], { numbers }: FigureColumn): void {
  if (titles.some((title) => DEATH_PROBABILITIES.test(simplify(title)))) return;
  // The cell above the ages of a grid by year or by sex often says what the grid holds.
  const texts = [...titles, table.rowKeys.age.isHeaded ? "" : table.rowKeys.age.heading];
  const central = texts.find((text) => CENTRAL_RATES.test(simplify(text)));
  const highest = numbers.reduce((most, number) => Math.max(most, number), 0);
  if (central && highest > 1 && highest < HIGHEST_CENTRAL_RATE && !reader.choice.per && !/per |%|‰/.test(central)) {
    const message = `${reader.name} holds central death rates m(x), not q(x): its title is ${quote(central)}, and a rate reaches ${highest}.`;
    reader.refuse("not-a-life-table", message, "Use the publisher's life table, which has a column `qx`.");
  }
  const other = central ?? texts.find((text) => OTHER_RATES.test(simplify(text)));
  if (other !== undefined) {
    const message = `${reader.name} is read as a life table, but its title is ${quote(other)}.`;
    const hint = "Central death rates and other rates are not q(x). If these are, head them `qx`.";
    reader.warn("doubtful-table", message, hint);
  } else if (table.measure?.names === "unknown") {
    const message = `These rows of ${reader.name} are read as a life table, but are labelled ${quote(table.measure.label)}.`;
    reader.warn("doubtful-table", message, "If they are one-year death probabilities, label them `qx`.");
  }
}

function checkIsScale(reader: Reader, texts: readonly string[]): void {
  const exponential = texts.find((text) => /\bexp ?\(|\be ?\^|exponenti|continuous(ly)? compound/.test(simplify(text)));
  if (exponential !== undefined && reader.choice.compounding === undefined) {
    const message = `${reader.name} says ${quote(exponential)}, but each year's factor is taken as 1 - rate.`;
    reader.warn("doubtful-table", message, "If the factor is e^-rate, say `compounding: continuous`.");
  }
  const other = texts.find((text) => LIFE_TABLE.test(simplify(text)));
  if (other === undefined || texts.some((text) => SCALE.test(simplify(text)))) return;
  const message = `${reader.name} is read as an improvement scale, but it says ${quote(other)}.`;
  reader.warn("doubtful-table", message, "If it does hold yearly rates of improvement, head them `improvement`.");
}
