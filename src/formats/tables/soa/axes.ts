import { MOST_YEARS } from "../../limits.js";
import { type AgeSeries, bandWidth, refuseRepeatedAge, toSeries } from "../age-series.js";
import type { SoaCell, SoaPart } from "./file.js";

/** One table of a mort.soa.org file, with its axes worked out from its cells. */
export interface SoaLayout {
  readonly part: SoaPart;
  /** What the columns are; `none` where there is one axis. */
  readonly across: "none" | "durations" | "years";
  /** In rising order. */
  readonly ages: readonly number[];
  readonly columns: readonly number[];
  readonly bandWidth?: number;
  /** Why it is no table by age, if it is not. */
  readonly unusable?: string;
}

const isYear = (key: number): boolean => key >= 1000;
const isAge = (name = ""): boolean => /age/i.test(name);
const isTime = (name = ""): boolean => !isAge(name) && /du[ra]|year|month|week|day|quarter/i.test(name);

export function layOut(source: SoaPart): SoaLayout {
  const [first, second] = source.axisNames;
  const hasColumns = source.cells.some((cell) => cell.column !== undefined);
  const yearsAcross = hasColumns && source.cells.every((cell) => isYear(cell.column ?? 0));
  const most = (key: "row" | "column"): number =>
    source.cells.reduce((high, cell) => Math.max(high, cell[key] ?? 0), 0);
  // Names can be swapped when the cells are not, so the cells must agree: ages run higher than durations.
  const durationsDown = isTime(first) && isAge(second) && most("row") < most("column");
  const turned = hasColumns && !yearsAcross && (durationsDown || source.cells.every((cell) => isYear(cell.row)));
  const cells = turned
    ? source.cells.map((cell) => ({ ...cell, row: cell.column ?? 0, column: cell.row }))
    : source.cells;
  const distinct = (keys: number[]): number[] => [...new Set(keys)].sort((a, b) => a - b);
  const ages = distinct(cells.map((cell) => cell.row));
  const columns = distinct(cells.map((cell) => cell.column ?? 0));
  const across = !hasColumns ? "none" : columns.every(isYear) ? "years" : "durations";
  const [down, along] = isAge(second) && (turned || isTime(first)) ? [second, first] : [first, second];

  let unusable: string | undefined;
  if (cells.length === 0) unusable = "has no rates";
  else if (Number(source.scalingFactor) !== 0)
    unusable = `has a ScalingFactor of ${source.scalingFactor.slice(0, 20)}, and only 0 is understood`;
  else if (across !== "years" && isTime(down))
    unusable = `goes by ${down.trim().toLowerCase().slice(0, 40)}, not by age`;
  else if (ages[ages.length - 1] > MOST_YEARS) unusable = `has keys up to ${ages[ages.length - 1]}, which are not ages`;
  else if (across === "durations" && !areDurations(columns, along))
    unusable = "has a second axis that is neither yearly durations nor calendar years";
  return { part: { ...source, cells }, across, ages, columns, bandWidth: bandWidth(ages), unusable };
}

/** Durations start at 1 in most tables and at 0 in some. */
function areDurations(keys: readonly number[], name = ""): boolean {
  if (isAge(name) || /month|week|day|quarter/i.test(name)) return false;
  return (
    keys.length === 1 ||
    (keys[0] <= 1 && keys.length <= MOST_YEARS && keys[keys.length - 1] - keys[0] === keys.length - 1)
  );
}

/** A series for each column, in rising order of their keys. */
export function seriesOf({ part, columns }: SoaLayout): AgeSeries[] {
  const byColumn = new Map(columns.map((column) => [column, new Map<number, SoaCell>()]));
  for (const cell of part.cells) {
    const column = byColumn.get(cell.column ?? 0);
    if (column?.has(cell.row)) refuseRepeatedAge(cell.row, cell.locate());
    column?.set(cell.row, cell);
  }
  return [...byColumn.values()].map((column) => {
    const cells = [...column.values()];
    return toSeries(
      [...column.keys()],
      cells.map((cell) => cell.value),
      (index) => cells[index].locate(),
    );
  });
}
