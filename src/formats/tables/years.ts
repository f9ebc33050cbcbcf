import type { AgeSeries, TableFigures } from "./age-series.js";
import type { Reader } from "./reader.js";

/** A table with figures for each of several years. */
interface YearlyFigures {
  readonly years: readonly number[];
  readonly survivors: boolean;
  /** The years are years of birth, so that each holds one generation's rates. */
  readonly ofBirth: boolean;
  seriesOf(index: number): AgeSeries;
}

/** The year that `period` names, or else every year, for a life to pass through. */
export function chooseYears(reader: Reader, { years, survivors, ofBirth, seriesOf }: YearlyFigures): TableFigures {
  const { name, choice } = reader;
  const sorted = years.toSorted((a, b) => a - b);
  const [first, last] = [sorted[0], sorted[sorted.length - 1]];
  const isRun = last - first + 1 === years.length;
  const span = first === last ? `${first}` : `${first} to ${last}`;
  if (ofBirth) {
    const example = years.includes(choice.period ?? 0) ? choice.period : first;
    const message = `${name} has a column for each year of birth, ${span}. These are not calendar years.`;
    reader.ask(message, [{ key: "column", value: `${example}`, about: "or another year of birth, in quotes" }]);
  }
  const options = (isRun ? [last] : sorted).map((year) => ({
    key: "period" as const,
    value: year,
    about: isRun && first < last ? `or any year from ${first}` : undefined,
  }));
  const period = choice.period ?? (years.length === 1 ? first : undefined);
  if (period !== undefined) {
    if (!years.includes(period))
      reader.ask(`${name} has no rates for ${period}; it covers ${span}.`, options, "unknown-period");
    reader.note("Period", years.length === 1 ? span : `${period}, of ${span}`);
    return { shape: "by-age", survivors, series: seriesOf(years.indexOf(period)) };
  }
  if (!isRun) reader.ask(`${name} has rates for ${years.length} years, with gaps between them.`, options);
  // Survivors are as often by generation as by calendar year, and a life followed across generations would be wrong.
  if (survivors) reader.ask(`${name} has survivors for each year from ${span}.`, options);
  reader.note("Years", span);
  return { shape: "by-year", survivors, firstYear: first, years: sorted.map((year) => seriesOf(years.indexOf(year))) };
}

/** Whether simplified text says that years are years of birth. */
export function speaksOfBirth(text: string): boolean {
  return /birth.?years?|years?.of.birth|\bborn in|\byob\b|cohort|kohorte|naissance|geburtsjahr|jahrgang|nacimiento|nascita|geboortejaar|\bgenerations?\b/.test(
    text,
  );
}
