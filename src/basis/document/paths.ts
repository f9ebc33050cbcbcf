import { suggest } from "../../diagnostics/suggest.js";
import type { Source } from "../../formats/documents/document.js";
import { numberAt, type Rule } from "../../formats/documents/values.js";
import { heldInMemory } from "../../formats/large-file.js";
import { type Basis, type Interest, type PathRates, plainCases } from "../basis.js";
import { isOnPaths, MOST_PATHS, type Paths } from "../paths/paths.js";
import type { Context } from "./context.js";
import type { BasisDraft } from "./extends-chain.js";

type Written = NonNullable<BasisDraft["data"]["paths"]>;

const COUNT: Rule = {
  holds: (count) => Number.isInteger(count) && count >= 1 && count <= MOST_PATHS,
  words: "a whole number from 1 to 100,000",
};
const SEED: Rule = { holds: (seed) => Number.isSafeInteger(seed) && seed >= 0, words: "a whole number from 0 to 9e15" };
const CORRELATION: Rule = { holds: (value) => Math.abs(value) <= 1, words: "from -100% to 100%" };
/** A variance that is this near to 0 is 0, but for rounding. */
const NEGLIGIBLE = 1e-12;

/** A basis's `paths`, with the columns that its interest and indices read. */
export async function readPaths(
  context: Context,
  written: Written | undefined,
  { interest, indices }: Partial<Pick<Basis, "interest" | "indices">>,
): Promise<Paths | undefined> {
  const { source } = context;
  const readers = [...(interest ? [interest] : []), ...(indices ?? []).map(({ growth }) => growth)]
    .flatMap((choice) => plainCases<Interest>(choice).map(({ content }) => content))
    .filter(isOnPaths);
  const kind = source.has(["paths", "file"]) ? "file" : source.has(["paths"]) ? "generated" : undefined;
  const mismatched = readers.filter((rates) => (rates.kind === "lognormal" ? "generated" : "file") !== kind);
  for (const rates of mismatched) reportMismatch(source, rates);
  if (written?.per_year === undefined || mismatched.length > 0) return undefined;
  const common = { perYear: written.per_year, place: source.placeOfKey(["paths"]) };
  if (readers.length === 0) {
    const message = "Neither the interest nor an index reads the `paths`, so every path gives the same figures.";
    const hint = kind === "file" ? "Name columns with `deflator` and `level`." : "Give an index a `volatility`.";
    source.faults.warn("unread-paths", message, hint, common.place);
  }
  if (kind === "file") return readFile(context, written, readers, common);
  const count = numberAt(source, ["paths", "count"], written.count, COUNT);
  const seed = numberAt(source, ["paths", "seed"], written.seed, SEED);
  const names = [...new Set(readers.flatMap((rates) => (rates.kind === "lognormal" ? rates.index : [])))].sort();
  const factor = readFactor(source, written, names);
  if (count === undefined || seed === undefined || !factor) return undefined;
  return { kind: "generated", ...common, count, seed, indices: names, factor };
}

function reportMismatch(source: Source, { kind, place }: PathRates): void {
  const [message, hint] =
    kind === "lognormal"
      ? [
          "A `volatility` needs paths that are generated from a seed.",
          "Write `paths: { count: 10_000, seed: 1, per_year: 12 }`, or read the index from a file with `level`.",
        ]
      : [
          `A \`${kind}\` is a column of a file of paths, and this basis has none.`,
          "Write `paths: { file: esg.csv, path: scenario, time: month, per_year: 12 }`.",
        ];
  source.faults.error("needs-paths", message, hint, place);
}

async function readFile(
  { source, files }: Context,
  written: Written,
  readers: readonly PathRates[],
  common: Pick<Paths, "perYear" | "place">,
): Promise<Paths | undefined> {
  if (written.file === undefined || written.path === undefined || written.time === undefined) return undefined;
  const named = (key: string) => ({ name: source.textOf(["paths", key]), place: source.placeOf(["paths", key]) });
  const { name: path, place } = named("file");
  const columns = readers.flatMap((rates) =>
    rates.kind === "lognormal" ? [] : { name: rates.column, place: rates.place, isDeflator: rates.kind === "deflator" },
  );
  const choice = { path: named("path"), time: named("time"), columns, sheet: written.sheet, mostPaths: MOST_PATHS };
  return source.faults.attemptAsync(async () => {
    const { readPathTable } = await import("../../formats/tables/path-table.js");
    const file =
      (await files.open?.(path, source.file, place)) ?? heldInMemory(await files.read(path, source.file, place));
    const { table, warnings } = await readPathTable(file, choice, place);
    source.faults.add(warnings);
    return { kind: "file" as const, file: file.name, ...common, ...table, count: table.labels.length };
  });
}

function readFactor(source: Source, written: Written, names: readonly string[]): number[][] | undefined {
  const { faults } = source;
  const matrix: (number | undefined)[][] = names.map((_, row) => names.map((__, at) => (at === row ? 1 : undefined)));
  const root = ["paths", "correlations"];
  const numberOf = (path: readonly string[]): number => {
    const name = path[path.length - 1];
    const message = `\`${name}\` is not an index with a \`volatility\`.`;
    if (!names.includes(name))
      faults.error("unknown-name", message, suggest(name, names, "indices"), source.placeOfKey(path));
    return names.indexOf(name);
  };
  for (const first of source.keysOf(root)) {
    const row = numberOf([...root, first]);
    for (const second of source.keysOf([...root, first])) {
      const path = [...root, first, second];
      const column = numberOf(path);
      const value = numberAt(source, path, written.correlations?.[first]?.[second], CORRELATION);
      if (row < 0 || column < 0 || value === undefined) continue;
      if ((matrix[row][column] ?? value) !== value) {
        const message = `The correlation of \`${first}\` and \`${second}\` is already ${matrix[row][column]}.`;
        faults.error("bad-value", message, "Give each pair of different indices once.", source.placeOf(path));
      } else matrix[row][column] = matrix[column][row] = value;
    }
  }
  const message = "No indices can have these correlations: their matrix is not positive semi-definite.";
  const hint = "A pair that is left out has a correlation of 0. Give it, or bring the others nearer to 0.";
  return (
    choleskyFactor(matrix.map((row) => row.map((value) => value ?? 0))) ??
    faults.error("bad-correlations", message, hint, source.placeOfKey(root))
  );
}

/** Nothing unless the matrix is positive semi-definite. */
function choleskyFactor(matrix: readonly (readonly number[])[]): number[][] | undefined {
  const factor: number[][] = matrix.map(() => []);
  for (const [row, own] of factor.entries()) {
    for (let column = 0; column <= row; column++) {
      const rest = own.reduce((left, term, at) => left - term * factor[column][at], matrix[row][column]);
      const pivot = column === row ? 0 : factor[column][column];
      if (column === row ? rest < -NEGLIGIBLE : pivot === 0 && Math.abs(rest) > Math.sqrt(NEGLIGIBLE)) return undefined;
      own.push(column === row ? (rest > NEGLIGIBLE ? Math.sqrt(rest) : 0) : pivot === 0 ? 0 : rest / pivot);
    }
  }
  return factor;
}
