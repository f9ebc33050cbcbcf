import type { Draft, Source } from "../../formats/documents/document.js";
import type { Interest as Written } from "../../formats/documents/generated/basis.js";
import type { Path } from "../../formats/documents/outline.js";
import { NOT_NEGATIVE, type Numeric, obeys } from "../../formats/documents/values.js";
import { type Compounding, effectiveRate, type SpotRates } from "../../formats/rates.js";
import { type Cases, type Interest, mapCases, plainCases, type Rates } from "../basis.js";
import { isOnPaths } from "../paths/paths.js";
import { readCases } from "./cases.js";
import { compoundingOf, type RatesContext, readChosen } from "./context.js";
import { BELOW_ONE, rateAt } from "./rate.js";

type LongForm = Exclude<Draft<Written>, Numeric>;

/** The rates at `path`: a basis's interest, or an index's growth. */
export async function readInterest(
  context: RatesContext,
  path: Path,
  written: Draft<Written> | undefined,
): Promise<Interest | Cases<Interest> | undefined> {
  const { source } = context;
  if (typeof written !== "object") return flat(source, path, rateAt(source, path, written));
  if (source.has([...path, "cases"])) return readCases(context, path, written, readInterest);
  if (["deflator", "level", "volatility"].some((key) => source.has([...path, key])))
    return readOnPaths(context, path, written);
  const rates = await readRates(context, path, written);
  // A flat rate is the same wherever it starts.
  return rates && rates.kind !== "flat" && written.start ? { ...rates, start: written.start } : rates;
}

/** Whether the basis has the `paths` that these need is checked when those are read. */
async function readOnPaths(
  context: RatesContext,
  path: Path,
  written: LongForm,
): Promise<Interest | Cases<Interest> | undefined> {
  const { source } = context;
  const key = (["deflator", "level"] as const).find((each) => source.has([...path, each])) ?? "volatility";
  const place = source.placeOf([...path, key]);
  if (path[0] !== (key === "deflator" ? "interest" : "indices")) {
    const hint =
      "Under a basis's `interest`, name a column with `deflator`. Under its `indices`, use `level` or `volatility`.";
    return source.faults.error(
      "misplaced-key",
      `\`${key}\` cannot be used here.`,
      hint,
      source.placeOfKey([...path, key]),
    );
  }
  if (key !== "volatility")
    return written[key] === undefined ? undefined : { kind: key, column: source.textOf([...path, key]), place };
  const volatility = rateAt(source, [...path, key], written.volatility, NOT_NEGATIVE);
  if (volatility === undefined) return undefined;
  const lognormal = { kind: "lognormal", index: String(path[1]), volatility, place } as const;
  if (!source.has([...path, "drift"])) return lognormal;
  const drift = await readInterest(context, [...path, "drift"], written.drift);
  if (drift && plainCases<Interest>(drift).some(({ content }) => isOnPaths(content))) {
    const message = "A `drift` is the same on every path.";
    return source.faults.error("bad-value", message, "Give a rate or a curve.", source.placeOf([...path, "drift"]));
  }
  return drift && mapCases<Interest, Interest>(drift, (rates) => ({ ...lognormal, drift: rates as Rates }));
}

async function readRates(context: RatesContext, path: Path, written: LongForm): Promise<Rates | undefined> {
  const { source } = context;
  const { spot, forward, interpolation = "log-linear" } = written;
  if (forward) {
    const rates = forward.map((rate, year) => rateAt(source, [...path, "forward", year], rate));
    return rates.every((rate) => rate !== undefined) ? { kind: "forward", rates } : undefined;
  }
  if (spot === undefined) return flat(source, path, flatRate(source, path, written));
  const curve =
    typeof spot === "object"
      ? spotInPlace(source, [...path, "spot"], spot, compoundingOf(written.compounding))
      : await spotInFile(context, [...path, "spot"], written);
  return curve && { kind: "spot", interpolation, terms: curve.terms, rates: curve.rates };
}

function flat(source: Source, path: Path, rate: number | undefined): Rates | undefined {
  if (rate === undefined) return undefined;
  if (Number.isFinite(rate) && rate > -1) return { kind: "flat", rate };
  const message = "This interest rate is too far from zero to be used.";
  return source.faults.error("bad-value", message, "Check its digits.", source.placeOf(path));
}

function flatRate(source: Source, path: Path, written: LongForm): number | undefined {
  const force = rateAt(source, [...path, "force"], written.force);
  if (force !== undefined) return effectiveRate(force, "continuous");
  const discount = rateAt(source, [...path, "discount"], written.discount);
  if (discount !== undefined) {
    return obeys(source, [...path, "discount"], discount, BELOW_ONE) ? discount / (1 - discount) : undefined;
  }
  const nominal = rateAt(source, [...path, "nominal"], written.nominal);
  const m = written.frequency;
  if (nominal === undefined || m === undefined) return undefined;
  return effectiveRate(nominal, m);
}

async function spotInFile(context: RatesContext, path: Path, written: LongForm): Promise<SpotRates | undefined> {
  const { readCurve } = await import("../../formats/tables/spot-curve.js");
  return (await readChosen(context, path, written, readCurve))?.content;
}

function spotInPlace(
  source: Source,
  path: Path,
  written: Readonly<Record<string, Numeric | undefined>>,
  compounding?: Compounding,
): SpotRates | undefined {
  const keys = source.keysOf(path).sort((a, b) => Number(a) - Number(b));
  const terms = keys.map(Number);
  const rates = keys.map((key) => rateAt(source, [...path, key], written[key]));
  const repeated = terms.findIndex((term, at) => term === terms[at - 1]);
  if (repeated >= 0) {
    const place = source.placeOfKey([...path, keys[repeated]]);
    return source.faults.error(
      "duplicate-key",
      `The term ${terms[repeated]} is given twice.`,
      "Keep one of them.",
      place,
    );
  }
  if (terms.at(-1) === 0 || terms.includes(Number.POSITIVE_INFINITY)) {
    const message = "A spot curve needs a term above 0, and none too large to be a number.";
    return source.faults.error(
      "bad-value",
      message,
      "Give terms in years, as in `{ 1: 3%, 10: 4% }`.",
      source.placeOf(path),
    );
  }
  if (!rates.every((rate) => rate !== undefined)) return undefined;
  const effective = rates.map((rate) => effectiveRate(rate, compounding));
  return effective.every((rate) => flat(source, path, rate)) ? { terms, rates: effective } : undefined;
}
