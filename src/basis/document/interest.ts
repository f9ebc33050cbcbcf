import type { Draft, Source } from "../../formats/documents/document.js";
import type { Interest as Written } from "../../formats/documents/generated/basis.js";
import { type Numeric, obeys } from "../../formats/documents/values.js";
import { type Compounding, effectiveRate, type SpotRates } from "../../formats/rates.js";
import type { Interest } from "../basis.js";
import { type Context, compoundingOf, readChosen } from "./context.js";
import { BELOW_ONE, rateAt } from "./rate.js";

type LongForm = Exclude<Draft<Written>, Numeric>;

const SPOT = ["interest", "spot"];

export async function readInterest(
  context: Context,
  written: Draft<Written> | undefined,
): Promise<Interest | undefined> {
  const { source } = context;
  if (typeof written !== "object") return flat(source, rateAt(source, ["interest"], written));
  const { spot, forward, interpolation = "log-linear" } = written;
  if (forward) {
    const rates = forward.map((rate, year) => rateAt(source, ["interest", "forward", year], rate));
    return rates.every((rate) => rate !== undefined) ? { kind: "forward", rates } : undefined;
  }
  if (spot === undefined) return flat(source, flatRate(source, written));
  const curve =
    typeof spot === "object"
      ? spotInPlace(source, spot, compoundingOf(written.compounding))
      : await spotInFile(context, written);
  return curve && { kind: "spot", interpolation, terms: curve.terms, rates: curve.rates };
}

function flat(source: Source, rate: number | undefined): Interest | undefined {
  if (rate === undefined) return undefined;
  if (Number.isFinite(rate) && rate > -1) return { kind: "flat", rate };
  const message = "This interest rate is too far from zero to be used.";
  return source.faults.error("bad-value", message, "Check its digits.", source.placeOf(["interest"]));
}

function flatRate(source: Source, written: LongForm): number | undefined {
  const force = rateAt(source, ["interest", "force"], written.force);
  if (force !== undefined) return effectiveRate(force, "continuous");
  const discount = rateAt(source, ["interest", "discount"], written.discount);
  if (discount !== undefined) {
    return obeys(source, ["interest", "discount"], discount, BELOW_ONE) ? discount / (1 - discount) : undefined;
  }
  const nominal = rateAt(source, ["interest", "nominal"], written.nominal);
  const m = written.frequency;
  if (nominal === undefined || m === undefined) return undefined;
  return effectiveRate(nominal, m);
}

async function spotInFile(context: Context, written: LongForm): Promise<SpotRates | undefined> {
  const { readCurve } = await import("../../formats/tables/curve.js");
  return (await readChosen(context, SPOT, written, readCurve))?.content;
}

function spotInPlace(
  source: Source,
  written: Readonly<Record<string, Numeric | undefined>>,
  compounding?: Compounding,
): SpotRates | undefined {
  const keys = source.keysOf(SPOT).sort((a, b) => Number(a) - Number(b));
  const terms = keys.map(Number);
  const rates = keys.map((key) => rateAt(source, [...SPOT, key], written[key]));
  const repeated = terms.findIndex((term, at) => term === terms[at - 1]);
  if (repeated >= 0) {
    const place = source.placeOfKey([...SPOT, keys[repeated]]);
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
      source.placeOf(SPOT),
    );
  }
  if (!rates.every((rate) => rate !== undefined)) return undefined;
  const effective = rates.map((rate) => effectiveRate(rate, compounding));
  return effective.every((rate) => flat(source, rate)) ? { terms, rates: effective } : undefined;
}
