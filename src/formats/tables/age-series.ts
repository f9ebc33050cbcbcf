import { type Location, refuseAt } from "../location.js";
import type { ByAge, ByAgeAndYear } from "../rates.js";
import type { Reader, RowLayout } from "./reader.js";

/** What a file is read for. */
export type Purpose = "mortality" | "improvement";

/** Figures by age as a file has them, before any unit or check. */
export interface AgeSeries extends ByAge {
  locate(age: number): Location;
}

/** The figures that were chosen from a file, in the same shapes whatever its format. */
export type TableFigures = { readonly survivors: boolean } & (
  | { readonly shape: "by-age"; readonly series: AgeSeries }
  | { readonly shape: "by-year"; readonly firstYear: number; readonly years: readonly AgeSeries[] }
  | {
      readonly shape: "select";
      /** One for each year of the select period, by the age that `rows` names. */
      readonly durations: readonly AgeSeries[];
      readonly rows: RowLayout;
      /** By attained age. A table of select rates alone has none. */
      readonly ultimate?: AgeSeries;
    }
);

/** Lays out figures at distinct ages, given in any order. An age that is missing counts as an empty cell. */
export function toSeries(
  ages: readonly number[],
  figures: readonly number[],
  locate: (index: number) => Location,
): AgeSeries {
  const firstAge = Math.min(...ages);
  const values = new Array<number>(Math.max(...ages) - firstAge + 1).fill(Number.NaN);
  for (const [index, age] of ages.entries()) values[age - firstAge] = figures[index];
  return { firstAge, values, locate: (age) => (ages.includes(age) ? locate(ages.indexOf(age)) : {}) };
}

export function valueAt({ firstAge, values }: ByAge, age: number): number {
  return values[age - firstAge] ?? Number.NaN;
}

export function lastAgeOf({ firstAge, values }: ByAge): number {
  return firstAge + values.length - 1;
}

export function shifted(series: AgeSeries, years: number): AgeSeries {
  return { ...series, firstAge: series.firstAge + years, locate: (age) => series.locate(age - years) };
}

/** Without the empty cells at either end. */
export function trimmed(series: AgeSeries): AgeSeries {
  const start = Math.max(
    0,
    series.values.findIndex((value) => !Number.isNaN(value)),
  );
  const end = series.values.findLastIndex((value) => !Number.isNaN(value)) + 1;
  return { ...series, firstAge: series.firstAge + start, values: series.values.slice(start, end) };
}

/** One row an age, from the first age at which any of `columns` has a figure to the last. */
export function sideBySide(reader: Reader, columns: readonly AgeSeries[]): Omit<ByAgeAndYear, "firstYear"> {
  const filled = columns.map(trimmed).filter((series) => series.values.length > 0);
  if (filled.length === 0) refuseEmpty(reader);
  const firstAge = Math.min(...filled.map((series) => series.firstAge));
  const length = Math.max(...filled.map(lastAgeOf)) - firstAge + 1;
  return {
    firstAge,
    values: Array.from({ length }, (_, row) => columns.map((series) => valueAt(series, firstAge + row))),
  };
}

export function refuseEmpty(reader: Reader): never {
  return reader.refuse(
    "no-rates",
    `No rate can be taken from ${reader.name}.`,
    "Rates need one figure or more, and survivors two.",
  );
}

export function refuseRepeatedAge(age: number, at: Location): never {
  const hint = "Give each age one row. A select table has a column for each duration.";
  return refuseAt(at, "repeated-key", `Age ${age} appears twice.`, hint);
}

/** A figure over `per`, as it would have been written: 1.5785 per mille is exactly the number 0.0015785. */
export function inUnits(figure: number, per = 1): number {
  return per === 1 ? figure : Number((figure / per).toPrecision(15));
}

/** The step between ages that come in bands. A single gap is only a missing row. */
export function bandWidth(ages: readonly number[]): number | undefined {
  const sorted = [...new Set(ages)].sort((a, b) => a - b);
  const steps = sorted.slice(1).map((age, index) => age - sorted[index]);
  const repeated = steps.find((step, index) => step > 1 && step === steps[index + 1]);
  const wide = steps.filter((step) => step > 1);
  return repeated ?? (wide.length > 0 && 2 * wide.length >= steps.length ? wide[wide.length - 1] : undefined);
}

export function refuseBands(reader: Reader, width: number | undefined, at?: Location): never {
  const bands = width === undefined ? "bands" : `${width}-year bands`;
  const message = `${reader.name} gives ages in ${bands}, as an abridged table does, and not a rate for each year of age.`;
  return reader.refuse("banded-ages", message, "Use the complete table, by single years of age.", at);
}

/** Survivors start from a radix, or from 1, and only fall. Zeros before the start mean that there are no data. */
export function looksLikeSurvivors(figures: readonly number[]): boolean {
  const alive = figures.filter((figure) => figure > 0);
  const rises = alive.filter((figure, index) => figure > alive[index - 1]).length;
  const fromRadix = alive[0] >= 100 || alive[0] === 1;
  // One rise in a long column is taken for a mistake in the survivors, and is reported later.
  return fromRadix && alive[alive.length - 1] < alive[0] && rises <= Math.floor(alive.length / 20);
}
