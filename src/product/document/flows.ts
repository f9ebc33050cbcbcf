import { suggest } from "../../diagnostics/suggest.js";
import type { Formula } from "../../expression/tree.js";
import type { Benefit, Charge } from "../../formats/documents/generated/product.js";
import type { Path } from "../../formats/documents/outline.js";
import { compact, numberAt, POSITIVE } from "../../formats/documents/values.js";
import {
  type DatedPayment,
  type Flow,
  type PremiumRule,
  type ProductDecrement,
  SECTIONS,
  type Section,
  type SinglePayment,
  type Stream,
  TIMINGS,
  type Timing,
} from "../product.js";
import {
  IN_DATED_PAYMENT,
  IN_DECREMENT_WHILE,
  IN_PREMIUM,
  IN_SCALE,
  IN_STREAM,
  inDiscount,
  inSinglePayment,
  inTerm,
  type Term,
} from "./contexts.js";
import { readEvent } from "./events.js";
import type { Names } from "./names.js";
import type { ProductDraft } from "./parameters.js";

type Written = Benefit & Charge;
type Body<Kind extends Flow> = Omit<Kind, "name" | "section" | "description" | "place">;

export function readDecrements(document: ProductDraft, names: Names): ProductDecrement[] {
  const written = document.data.decrements;
  if (!Array.isArray(written)) {
    return document.keysOf(["decrements"]).map((name) => {
      const path = ["decrements", name];
      const keys = written?.[name] ?? {};
      return compact({
        name,
        until: names.formula([...path, "until"], keys.until, inTerm("until")),
        while: names.formula([...path, "while"], keys.while, IN_DECREMENT_WHILE, "condition"),
        scale: names.formula([...path, "scale"], keys.scale, IN_SCALE),
        place: document.placeOfKey(path),
      });
    });
  }
  return written.map((name, at) => {
    const place = document.placeOf(["decrements", at]);
    if (written.indexOf(name) < at) {
      document.faults.error("duplicate-name", `The decrement \`${name}\` is listed twice.`, "Keep one of them.", place);
    }
    return { name, place };
  });
}

export function readPremium(document: ProductDraft, names: Names): PremiumRule | undefined {
  const written = document.data.premium;
  if (typeof written !== "object") {
    const formula = names.formula(["premium"], written, IN_PREMIUM);
    return formula && { kind: "formula", formula };
  }
  const noLoss = numberAt(document, ["premium", "no_loss"], written.no_loss, {
    holds: (probability) => probability > 0 && probability < 1,
    words: "above 0 and below 100%",
  });
  const lives = numberAt(document, ["premium", "lives"], written.lives, POSITIVE) ?? 1;
  return noLoss === undefined ? undefined : { kind: "percentile", noLoss, lives, place: document.placeOf(["premium"]) };
}

/** The flows that are sound: benefits, then premiums, then expenses, each in the order written. */
export function readFlows(document: ProductDraft, names: Names, decrements: readonly ProductDecrement[]): Flow[] {
  const taken = new Map<string, Section>();
  const flows = SECTIONS.flatMap((section) =>
    document.keysOf([section]).flatMap((name): Flow | [] => {
      const path = [section, name];
      const place = document.placeOfKey(path);
      if (taken.has(name)) {
        const message = `The flow name \`${name}\` is used twice, under \`${taken.get(name)}\` and \`${section}\`.`;
        document.faults.error("duplicate-name", message, "Results show flows by name, so each must be unique.", place);
      }
      taken.set(name, section);
      const written: Written = document.data[section]?.[name] ?? {};
      const body = document.has([...path, "per_year"])
        ? readStream(document, path, written, names)
        : document.has([...path, "at"])
          ? readDatedPayment(path, written, names)
          : readSinglePayment(document, path, written, names, decrements);
      return body ? compact({ name, section, description: written.description, place, ...body }) : [];
    }),
  );
  const empty = SECTIONS.find((section) => document.data[section]);
  if (taken.size === 0 && empty) {
    const hint = "Add one, such as `death: { benefit: 1, discount: v^T }` under `benefits`.";
    document.faults.error("no-flows", "This product has no flows.", hint, document.placeOf([empty]));
  }
  return flows;
}

function readSinglePayment(
  document: ProductDraft,
  path: Path,
  written: Written,
  names: Names,
  decrements: readonly ProductDecrement[],
): Body<SinglePayment> | undefined {
  const hasFrequency = document.has([...path, "frequency"]);
  const context = inSinglePayment(hasFrequency);
  const sum = sumKey(path);
  const when = names.formula([...path, "when"], written.when, context, "condition");
  const amount = names.formula([...path, sum], written[sum], context);
  const discount = names.formula([...path, "discount"], written.discount, inDiscount(hasFrequency));
  const frequency = readTerm(path, written, "frequency", names);
  const on = readEvent(document, path, written.on, names, decrements);
  return amount && discount && { kind: "single", on, when, amount, discount, frequency };
}

function readDatedPayment(path: Path, written: Written, names: Names): Body<DatedPayment> | undefined {
  const sum = sumKey(path);
  const at = readTerm(path, written, "at", names);
  const amount = names.formula([...path, sum], written[sum], IN_DATED_PAYMENT);
  const condition = names.formula([...path, "while"], written.while, IN_DATED_PAYMENT, "condition");
  return at && amount && { kind: "dated", at, amount, while: condition };
}

function sumKey([section]: Path): "benefit" | "amount" {
  return section === "benefits" ? "benefit" : "amount";
}

function readStream(document: ProductDraft, path: Path, written: Written, names: Names): Body<Stream> | undefined {
  const perYear = names.formula([...path, "per_year"], written.per_year, IN_STREAM);
  const timing = readTiming(document, [...path, "timing"], written.timing ?? "due", names);
  const terms = ["frequency", "from", "until", "guaranteed"] as const;
  const [frequency, from, until, guaranteed] = terms.map((key) => readTerm(path, written, key, names));
  const condition = names.formula([...path, "while"], written.while, IN_STREAM, "condition");
  const [first, second] = names.lives;
  if (second !== undefined && !document.has([...path, "while"])) {
    const message = `With two lives, the stream \`${path[1]}\` must say for whose life it is paid.`;
    const hint = `Add \`while: ${first}\`, \`while: ${first} and ${second}\` for joint lives, or \`while: ${first} or ${second}\` until the last death.`;
    document.faults.error("missing-key", message, hint, document.placeOfKey(path));
  }
  return perYear && timing && { kind: "stream", perYear, timing, frequency, from, until, guaranteed, while: condition };
}

function readTerm(path: Path, written: Written, key: Term, names: Names): Formula | undefined {
  return names.formula([...path, key], written[key], inTerm(key));
}

function readTiming(document: ProductDraft, path: Path, name: string, names: Names): Stream["timing"] | undefined {
  if (isTiming(name)) return name;
  const parameter = names.useParameter(name);
  const place = document.placeOf(path);
  if (parameter === "unknown") return undefined;
  if (parameter === undefined) {
    const hint = suggest(name, [...TIMINGS, ...names.textParameters()], "choices");
    return document.faults.error("unknown-timing", `\`${name}\` is neither a timing nor a parameter.`, hint, place);
  }
  if (parameter.type !== "text") {
    const message = `The parameter \`${name}\` is a number, so it cannot be a timing.`;
    return document.faults.error("wrong-type", message, "Declare it as `{ values: [due, immediate] }`.", place);
  }
  const stray = parameter.values?.find((value) => !isTiming(value));
  if (stray === undefined) return { parameter: name };
  const message = `The parameter \`${name}\` can be \`${stray}\`, which is not a timing.`;
  return document.faults.error("unknown-timing", message, suggest(String(stray), TIMINGS, "timings"), place);
}

function isTiming(value: number | string): value is Timing {
  return TIMINGS.some((timing) => timing === value);
}
