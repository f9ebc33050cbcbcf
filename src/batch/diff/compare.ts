import type { CaseNames, Figures, Total } from "../totals.js";
import { changeOf, type FigureChange, isWithin, Largest, type Tolerance } from "./figure-changes.js";
import type { Pair, PairedRows, RowKey } from "./paired-rows.js";

export type TotalChange = CaseNames & FigureChange;
export type RowChange = TotalChange & { readonly key: RowKey };
/** A row that only one side has. */
export type UnpairedRow = CaseNames & { readonly key: RowKey; readonly figures: Readonly<Record<string, number>> };

export interface Listing<Item> {
  readonly count: number;
  /** No more than were asked for. */
  readonly rows: readonly Item[];
}

export interface RowComparison {
  /** How many rows both sides have. */
  readonly compared: number;
  /** The largest moves of each result in turn. */
  readonly moved: Listing<RowChange>;
  /** How many rows have a move that is beyond the tolerance. */
  readonly beyond: number;
  readonly added: Listing<UnpairedRow>;
  readonly removed: Listing<UnpairedRow>;
}

export function compareTotals(
  before: readonly Total[],
  after: readonly Total[],
  results: readonly string[],
): TotalChange[] {
  const byCase = (totals: readonly Total[]): Map<string, Total> =>
    new Map(totals.map((total) => [JSON.stringify([total.product, total.basis, total.scenario]), total]));
  const [olds, news] = [byCase(before), byCase(after)];
  return [...new Map([...news, ...olds])].flatMap(([name, { product, basis, scenario, count }]) =>
    (["count", ...results] as (keyof Figures | "count")[]).flatMap((result) => {
      const [was, is] = [olds, news].map((totals) => totals.get(name)?.[result] ?? Number.NaN);
      const move = changeOf(result, was, is, result === "count" ? 0 : count);
      return move ? [{ product, basis, scenario, ...move }] : [];
    }),
  );
}

/** Compares the `shared` results, which are those that both sides ask for, and lists `most` rows of each kind. */
export function compareRows(
  rows: PairedRows,
  shared: readonly string[],
  { most, tolerance = {} }: { readonly most: number; readonly tolerance?: Tolerance },
): RowComparison {
  const { columns } = rows;
  const rankings = ["count", ...shared].map((result) => ({
    result,
    column: columns.indexOf(result),
    largest: new Largest<RowChange>(most),
  }));
  const added = { count: 0, rows: [] as UnpairedRow[] };
  const removed = { count: 0, rows: [] as UnpairedRow[] };
  let [compared, moved, beyond] = [0, 0, 0];

  function list(listing: typeof added, pair: Pair, values: Float64Array): void {
    if (++listing.count > most) return;
    const figures = columns.flatMap((column, at) => (Number.isNaN(values[at]) ? [] : [[column, values[at]]]));
    listing.rows.push({ ...pair.names(), figures: Object.fromEntries(figures) });
  }

  rows.forEach((pair) => {
    const { before, after } = pair;
    if (after && !before) list(added, pair, after);
    if (before && !after) list(removed, pair, before);
    if (!before || !after) return;
    let [hasMoved, isBeyond] = [false, false];
    for (const { result, column, largest } of rankings) {
      const move = changeOf(result, before[column], after[column], column === 0 ? 0 : before[0]);
      if (!move) continue;
      hasMoved = true;
      isBeyond ||= !isWithin(move, tolerance);
      largest.offer(move, () => ({ ...pair.names(), ...move }));
    }
    compared++;
    if (hasMoved) moved++;
    if (isBeyond) beyond++;
  });
  const largest = rankings.flatMap((ranking) => ranking.largest.kept());
  return { compared, moved: { count: moved, rows: largest }, beyond, added, removed };
}
