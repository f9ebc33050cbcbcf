import type { Place } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../files.js";
import type { LifeTable, Reading } from "../rates.js";
import {
  type AgeSeries,
  inUnits,
  lastAgeOf,
  refuseEmpty,
  shifted,
  sideBySide,
  type TableFigures,
  trimmed,
  valueAt,
} from "./age-series.js";
import { findFigures, findSource } from "./by-age.js";
import { openFile, readerFor } from "./open.js";
import { checkPlausible, checkSelectionEnds } from "./plausible.js";
import { Reader, type TableChoice } from "./reader.js";

export type { TableChoice };

/** Reads one-year death probabilities from a file of rates or survivors. `place` is where the file was named. */
export async function readLifeTable(file: SourceFile, choice: TableChoice, place?: Place): Promise<Reading<LifeTable>> {
  const reader = readerFor(file, choice, place);
  const source = await findSource(reader, await openFile(file, reader));
  return reader.finish(toLifeTable(reader, findFigures(reader, source, "mortality")));
}

/** A table written in a basis. Most of these are exercises, so they are not checked for plausibility. */
export function lifeTableInPlace(
  kind: "q" | "l",
  values: readonly number[],
  firstAge: number,
  per: number | undefined,
  place: Place,
): Reading<LifeTable> {
  const reader = new Reader(`\`${kind}\``, { per }, place);
  const { values: rates, firstAge: first } = deathRates(reader, { firstAge, values, locate: () => ({}) }, kind === "l");
  return reader.finish({
    kind: "by-age",
    ultimate: { firstAge: first, values: rates },
    ...(kind === "l" && { fromSurvivors: true }),
  });
}

export function toLifeTable(reader: Reader, found: TableFigures): LifeTable {
  const { survivors } = found;
  const { per } = reader.choice;
  reader.note(
    "Figures",
    survivors ? "survivors l(x), from which q(x) = 1 - l(x+1)/l(x)" : `death rates q(x)${per ? ` per ${per}` : ""}`,
  );
  if (reader.choice.ultimate !== undefined && (found.shape !== "select" || found.ultimate !== undefined)) {
    const message = `\`ultimate\` does not apply to ${reader.name}, which is not a table of select rates alone.`;
    reader.refuse("choice-unused", message, "Remove `ultimate`, or check that this is the right file.");
  }
  if (found.shape === "by-year") {
    const years = found.years.map((series) => probabilities(reader, series));
    const rates = { ...sideBySide(reader, years), firstYear: found.firstYear };
    checkPlausible(reader, trimmed(years[years.length - 1]));
    reader.note("Ages", `${rates.firstAge} to ${rates.firstAge + rates.values.length - 1}`);
    reader.note(
      "Layout",
      "by age and calendar year: a life is followed from its `year`, unless `period` picks one year",
    );
    return { kind: "by-year", rates };
  }
  const own = found.shape === "select" ? found.ultimate : found.series;
  const table = own === undefined ? givenUltimate(reader, survivors) : byAge(reader, own, survivors);
  const { ultimate } = table;
  reader.note("Ages", `${ultimate.firstAge} to ${lastAgeOf(ultimate)}`);
  if (found.shape === "by-age") return table;

  const period = found.durations.length;
  const byIssueAge = found.durations.map((series, duration) =>
    found.rows === "issue-age" ? series : fromAge(shifted(series, -duration), 0),
  );
  const rates =
    survivors && own
      ? byIssueAge.map((series, duration) =>
          dyingBetween(reader, series, byIssueAge[duration + 1] ?? shifted(own, -period)),
        )
      : byIssueAge.map((series) => probabilities(reader, series));
  const select = { ...sideBySide(reader, rates), period };
  checkSelectionEnds(reader, select, ultimate);
  const ages = `ages at selection ${select.firstAge} to ${select.firstAge + select.values.length - 1}`;
  reader.note(
    "Layout",
    `select for ${period} ${period === 1 ? "year" : "years"}, rows by ${found.rows.replace("-", " ")}, ${ages}`,
  );
  return { ...table, select };
}

type ByAgeTable = Extract<LifeTable, { kind: "by-age" }>;

function byAge(reader: Reader, figures: AgeSeries, survivors: boolean): ByAgeTable {
  const rates = deathRates(reader, figures, survivors);
  checkPlausible(reader, rates);
  const ultimate = { firstAge: rates.firstAge, values: rates.values };
  return { kind: "by-age", ultimate, ...(survivors && { fromSurvivors: true }) };
}

/** The rates that `ultimate` names, for a table of select rates alone. */
function givenUltimate(reader: Reader, survivors: boolean): ByAgeTable {
  const { name, choice } = reader;
  if (survivors) {
    const message = `${name} has select survivors but no ultimate ones, so the last select year has no rate.`;
    reader.refuse("no-ultimate", message, "Add the ultimate survivors as its last column, or give rates q.");
  }
  if (choice.ultimate === undefined) {
    const message = `${name} has select rates alone, and no ultimate rates to follow them.`;
    return reader.refuse("no-ultimate", message, "Name their table with `ultimate: { table: FILE }`.");
  }
  const { file, table } = choice.ultimate;
  if (table.kind === "by-year") {
    const message = `The ultimate rates of ${file} go by calendar year, and the select rates of ${name} do not.`;
    return reader.refuse("no-ultimate", message, "Choose one year with `period`, under `ultimate`.");
  }
  reader.note("Ultimate", file);
  const { select: _, ...ultimateAlone } = table;
  return ultimateAlone;
}

function fromAge(series: AgeSeries, age: number): AgeSeries {
  return series.firstAge >= age
    ? series
    : { ...series, firstAge: age, values: series.values.slice(age - series.firstAge) };
}

function deathRates(reader: Reader, series: AgeSeries, survivors: boolean): AgeSeries {
  const rates = trimmed(survivors ? dyingBetween(reader, series, shifted(series, -1)) : probabilities(reader, series));
  return rates.values.length > 0 ? rates : refuseEmpty(reader);
}

function probabilities(reader: Reader, series: AgeSeries): AgeSeries {
  const { per } = reader.choice;
  const values = series.values.map((figure, index) => {
    const q = inUnits(figure, per);
    if (q < 0 || q > 1) {
      const age = series.firstAge + index;
      const message = `The rate ${figure}${per ? ` per ${per}` : ""} at age ${age} is not a probability from 0 to 1.`;
      const hint =
        q < 0
          ? "Negative rates suggest an improvement scale, which goes under `improvement`."
          : "If the rates are per mille, say `per: 1000`; if per cent, `per: 100`.";
      reader.refuse("bad-rate", message, hint, series.locate(age));
    }
    return q;
  });
  return { ...series, values };
}

/** The share of the `alive` at each age who are not among the survivors `aYearOn`, keyed by that same age. */
function dyingBetween(reader: Reader, alive: AgeSeries, aYearOn: AgeSeries): AgeSeries {
  // Zeros before the first survivors mean that there are no data; zeros after the last, that nobody is left.
  const start = alive.values.findIndex((lives) => lives > 0);
  const values = alive.values.map((lives, index) => {
    const age = alive.firstAge + index;
    const left = valueAt(aYearOn, age);
    if (lives < 0)
      reader.refuse(
        "bad-rate",
        `The number of survivors at age ${age} is negative: ${lives}.`,
        "Correct it.",
        alive.locate(age),
      );
    if (index >= start && left > lives) {
      const message = `The survivors rise from ${lives} at age ${age} to ${left} a year later.`;
      reader.refuse(
        "survivors-rise",
        message,
        "l(x) can only fall. Correct the figure, or use the table's q(x).",
        aYearOn.locate(age),
      );
    }
    return lives > 0 ? (lives - left) / lives : Number.NaN;
  });
  return { ...alive, values };
}
