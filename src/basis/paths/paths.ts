import type { Place } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { backticked, fileName } from "../../diagnostics/words.js";
import { counted } from "../../formats/figures.js";
import type { PathTable } from "../../formats/tables/path-table.js";
import type { Basis, Interest, PathRates } from "../basis.js";

export const MOST_PATHS = 100_000;

/** A basis's equally likely economic paths. Plain data. */
export type Paths = (FilePaths | GeneratedPaths) & {
  readonly count: number;
  /** The times of a path in each year. */
  readonly perYear: number;
  /** The one path, from 0, that stands as a plain basis. */
  readonly chosen?: number;
  readonly place: Place;
};

interface FilePaths extends PathTable {
  readonly kind: "file";
  readonly file: string;
}

export interface GeneratedPaths {
  readonly kind: "generated";
  readonly seed: number;
  /** The lognormal indices, in alphabetical order. */
  readonly indices: readonly string[];
  /** The lower triangle L for which L L' is their matrix of correlations. */
  readonly factor: readonly (readonly number[])[];
}

export function isOnPaths(rates: Interest): rates is PathRates {
  return rates.kind === "deflator" || rates.kind === "level" || rates.kind === "lognormal";
}

/** The paths over which a basis's figures are averaged. There are none once one has been chosen. */
export function sampledPaths({ paths }: Pick<Basis, "paths">): Paths | undefined {
  return paths?.chosen === undefined ? paths : undefined;
}

/** What the file calls a path, or its number from 1. */
export function labelOf(paths: Paths, path: number): string {
  return paths.kind === "file" ? paths.labels[path] : String(path + 1);
}

/** The basis on one of its paths: a value of the file's `path` column, or a number from 1. */
export function onOnePath(basis: Basis, wanted: number | string | undefined): Basis {
  const { paths, name } = basis;
  if (wanted === undefined) return basis;
  if (!paths) refuse("bad-option", `The basis \`${name}\` has no \`paths\`.`, "Leave out `--path` (`path`).");
  const labels = paths.kind === "file" ? paths.labels : [];
  const text = String(wanted).trim();
  const named = labels.findIndex((label) => label === text || Number(label) === Number(text));
  // Where the file numbers its paths, any other number is a mistake, and not a position.
  const isPosition = named < 0 && /^\d+$/.test(text) && labels.every((label) => Number.isNaN(Number(label)));
  const chosen = isPosition ? Number(text) - 1 : named;
  if (chosen >= 0 && chosen < paths.count) return { ...basis, paths: { ...paths, chosen } };
  const hint = `Its paths run from ${backticked(labelOf(paths, 0))} to ${backticked(labelOf(paths, paths.count - 1))}.`;
  return refuse("bad-option", `The basis \`${name}\` has no path ${backticked(text)}.`, hint, paths.place);
}

/** Refuses a figure that follows a policy through time, which it does differently on each path. */
export function checkOnePath(basis: Pick<Basis, "paths" | "name">, subject: string): void {
  const paths = sampledPaths(basis);
  if (!paths) return;
  const message = `${subject} has no one value on the basis \`${basis.name}\`, since it differs from one of its paths to the next.`;
  const hint = "`project`, `profit` and `explain` take one path as a plain basis, with `--path N` (`path`).";
  refuse("needs-one-path", message, hint, paths.place);
}

/** Where the paths come from, for `conventions`. */
export function sourceOfPaths(paths: Paths): string {
  const all = `${counted(paths.count, "path")}, ${paths.perYear} ${paths.perYear === 1 ? "step" : "steps"} a year`;
  const source = paths.kind === "file" ? `from ${fileName(paths.file)}` : `generated from the seed ${paths.seed}`;
  return `${paths.chosen === undefined ? "" : `path ${labelOf(paths, paths.chosen)} alone, of `}${all}, ${source}`;
}

/** The same without a file's figures, for a record that only names the paths. */
export function withoutFigures(paths: Paths): Paths {
  return paths.kind === "file" ? { ...paths, columns: [] } : paths;
}

export function refuseWithoutPaths({ kind, place }: PathRates): never {
  const message = `A \`${kind === "lognormal" ? "volatility" : kind}\` cannot be used here, since it needs the \`paths\` of the basis that it is written in.`;
  return refuse("needs-paths", message, "Give plain rates here, or write it in a basis with `paths`.", place);
}
