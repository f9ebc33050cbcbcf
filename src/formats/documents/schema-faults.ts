import { type Diagnostic, fault, type Place } from "../../diagnostics/diagnostic.js";
import { nearest, suggest } from "../../diagnostics/suggest.js";
import { backticked, shown } from "../../diagnostics/words.js";
import type { Faults } from "./faults.js";
import type { Outline, Path } from "./outline.js";

/** The parts of a schema that messages draw on. Editors show `errorMessage` too; here it is the hint. */
interface Schema {
  readonly title?: string;
  readonly description?: string;
  readonly errorMessage?: string;
  readonly patternErrorMessage?: string;
  readonly type?: string | readonly string[];
  readonly pattern?: string;
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly properties?: Readonly<Record<string, Schema | undefined>>;
}

/** One of ajv's errors, in its verbose form. */
export interface SchemaError {
  readonly keyword: string;
  readonly instancePath: string;
  readonly params: Readonly<Record<string, unknown>>;
  readonly propertyName?: string;
  readonly parentSchema: Schema;
  readonly data: unknown;
}

/** These only say that something beneath them failed. */
const WRAPPERS = ["if", "anyOf", "oneOf", "propertyNames"];
const BOUNDS: Readonly<Record<string, string>> = { ">=": "at least", "<=": "at most", ">": "above", "<": "below" };
const NOUNS: Readonly<Record<string, string>> = {
  number: "a number",
  integer: "a whole number",
  string: "text",
  boolean: "`true` or `false`",
  array: "a list",
  object: "a mapping",
};
const MOST_ERRORS = 2000;

/** Reports one fault for each place at which the schema failed. Gives the paths of the values that are unusable. */
export function reportSchemaErrors(raw: readonly SchemaError[], outline: Outline, faults: Faults): Path[] {
  const errors = withPropertyNames(raw);
  const causes = errors.filter((error) => !WRAPPERS.includes(error.keyword));
  const studied = (causes.length > 0 ? causes : errors).slice(0, MOST_ERRORS);
  const byPlace = new Map<string, SchemaError[]>();
  for (const error of studied) {
    const id = JSON.stringify([...pathOf(error), error.params.missingProperty]);
    byPlace.set(id, [...(byPlace.get(id) ?? []), error]);
  }
  const holders = new Set(studied.flatMap(holdersOf));
  const unusable: Path[] = [];
  for (const group of byPlace.values()) {
    const error =
      group.find(({ keyword }) => keyword === "additionalProperties") ??
      group.find((each) => each.propertyName !== undefined) ??
      group.find(({ keyword }) => keyword !== "type" && keyword !== "not") ??
      group.find(({ keyword }) => keyword === "type") ??
      group[0];
    // Of alternatives, the one that has the value's type is the one that was meant.
    if (error.keyword === "type" && holders.has(error.instancePath)) continue;
    const path = pathOf(error);
    if (keyOf(error) !== undefined) reportKey(error, path, outline, faults);
    else if (error.params.missingProperty !== undefined) reportMissing(error, studied, outline, faults);
    else reportValue(error, group, outline, faults);
    if (error.params.missingProperty === undefined && error.keyword !== "not") unusable.push(path);
  }
  // The values behind the other errors have not been taken out, so the document cannot be read further.
  if (causes.length > MOST_ERRORS) faults.settle();
  return unusable;
}

/** An error from behind a `$ref` does not say that it is about a key, but the `propertyNames` error after it does. */
function withPropertyNames(errors: readonly SchemaError[]): SchemaError[] {
  let wrapper: SchemaError | undefined;
  const marked = errors.toReversed().map((error) => {
    if (error.keyword === "propertyNames") wrapper = error;
    const isKey = error.instancePath === wrapper?.instancePath && error.data === wrapper.params.propertyName;
    return isKey ? { ...error, propertyName: String(error.data) } : error;
  });
  return marked.reverse();
}

/** For a bare number too large to be meant, such as an interest rate of 5. */
export function missingPercent(text: string, value: number, place: Place): Diagnostic {
  const message = `\`${text}\` here would mean ${shown(value * 100)}%. Did you mean ${text}%?`;
  return fault("missing-percent", message, `Write \`${text}%\`.`, place);
}

function keyOf(error: SchemaError): string | undefined {
  return error.propertyName ?? (error.params.additionalProperty as string | undefined);
}

function pathOf(error: SchemaError): string[] {
  const steps = error.instancePath.split("/").slice(1);
  const key = keyOf(error);
  return [
    ...steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~")),
    ...(key === undefined ? [] : [key]),
  ];
}

/** The values that an error shows to have been looked into. */
function holdersOf(error: SchemaError): string[] {
  const steps = error.instancePath.split("/");
  const inside = keyOf(error) !== undefined || error.params.missingProperty !== undefined;
  return steps.map((_, at) => steps.slice(0, at + 1).join("/")).slice(0, inside ? undefined : -1);
}

function reportKey(error: SchemaError, path: Path, outline: Outline, faults: Faults): void {
  const { title, errorMessage, patternErrorMessage, properties = {} } = error.parentSchema;
  const key = String(path.at(-1));
  const place = outline.placeOfKey(path);
  if (error.keyword === "additionalProperties") {
    const hint = /^\w+[:=]\S/.test(key)
      ? "Put a colon and a space after a key."
      : suggest(key, Object.keys(properties), "keys here");
    faults.error("unknown-key", `Unknown key ${backticked(key)}${within(path.slice(0, -1))}.`, hint, place);
  } else if (error.keyword === "enum" && title !== undefined) {
    faults.error("misplaced-key", `${backticked(key)} does not apply to ${title}.`, errorMessage, place);
  } else if (error.keyword === "not") {
    faults.error("reserved-name", `The name ${backticked(key)} is reserved.`, errorMessage, place);
  } else {
    faults.error(
      "bad-name",
      `${backticked(key)} is not a valid ${title ?? "name"}.`,
      patternErrorMessage ?? errorMessage,
      place,
    );
  }
}

function reportMissing(error: SchemaError, all: readonly SchemaError[], outline: Outline, faults: Faults): void {
  const key = String(error.params.missingProperty);
  const path = pathOf(error);
  // A misspelt key is one fault, not two.
  const isMisspelt = (other: SchemaError): boolean =>
    other.instancePath === error.instancePath && nearest(keyOf(other) ?? "", [key]) !== undefined;
  if (all.some(isMisspelt)) return;
  const { errorMessage, properties } = error.parentSchema;
  const hint = properties?.[key]?.description ?? errorMessage;
  faults.error("missing-key", `The key \`${key}\` is missing${within(path)}.`, hint, outline.placeOf(path));
}

function reportValue(error: SchemaError, group: readonly SchemaError[], outline: Outline, faults: Faults): void {
  const { keyword, params, parentSchema: schema, data } = error;
  const path = pathOf(error);
  const found = describe(data, outline.textOf(path));
  const say = (rule: string, hint = schema.errorMessage ?? schema.description): void =>
    faults.error("bad-value", `${subjectOf(path)} ${rule}.`, hint, outline.placeOf(path));
  const allowed = schema.enum ?? (keyword === "const" ? [schema.const] : undefined);
  if (allowed) {
    say(`cannot be ${found}`, schema.errorMessage ?? suggest(outline.textOf(path), allowed.map(String), "choices"));
  } else if (keyword === "type" || keyword === "pattern") {
    const wanted = group.filter((each) => each.keyword === keyword).flatMap((each) => nounsOf(each.parentSchema));
    const hint = numberHint(data) ?? (keyword === "pattern" ? schema.patternErrorMessage : quoteHint(wanted, data));
    if (wanted.includes(NOUNS.string) && keyword === "pattern") say(`cannot be ${found}`, hint);
    else say(`must be ${listOf([...new Set(wanted)])}, but is ${found}`, hint);
  } else if (typeof data === "number" && lacksPercent(error)) {
    faults.add([missingPercent(outline.textOf(path), data, outline.placeOf(path))]);
  } else if (typeof params.comparison === "string") {
    say(`must be ${BOUNDS[params.comparison]} ${params.limit}, but is ${found}`);
  } else if (keyword.startsWith("min")) {
    say(params.limit === 1 ? "is empty" : `needs at least ${params.limit} entries`);
  } else if (keyword.startsWith("max")) {
    say(`is too long: the limit is ${params.limit}`);
  } else if (keyword === "uniqueItems") {
    say(`lists ${backticked(outline.textOf([...path, Number(params.i)]))} twice`, "Keep one of them.");
  } else {
    say(schema.title ?? `cannot be ${found}`);
  }
}

/** Bounds hold bare numbers alone, so a small one on a value that may be text is there to catch a missing `%`. */
function lacksPercent({ keyword, params, parentSchema }: SchemaError): boolean {
  const limit = Number(params.limit);
  const isSmall = /maximum$/i.test(keyword) ? limit <= 10 : /minimum$/i.test(keyword) && limit === -1;
  return isSmall && [parentSchema.type].flat().includes("string");
}

/** Beside a number, text with a pattern is only another way to write one. */
function nounsOf({ type = [], pattern }: Schema): string[] {
  const types = [type].flat();
  const spellsNumber = pattern !== undefined && (types.includes("number") || types.includes("integer"));
  return types.filter((each) => each !== "null" && !(spellsNumber && each === "string")).map((each) => NOUNS[each]);
}

function numberHint(data: unknown): string | undefined {
  if (data === Infinity) return "A number must be finite. Where there is no end or bound, leave the key out.";
  if (typeof data !== "string") return undefined;
  if (/^[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?$/.test(data)) return `Write \`${data.replace(/[, ]/g, "_")}\`.`;
  return /^-?\d+,\d+ ?%?$/.test(data) ? `Write \`${data.replace(",", ".")}\`, with a decimal point.` : undefined;
}

function quoteHint(wanted: readonly string[], data: unknown): string | undefined {
  const isWord = typeof data === "boolean" || Number.isFinite(data);
  return isWord && wanted.length === 1 && wanted[0] === NOUNS.string ? "Put it in quotes." : undefined;
}

function describe(data: unknown, written: string): string {
  if (data === null || data === "") return "empty";
  if (typeof data === "object") return Array.isArray(data) ? NOUNS.array : NOUNS.object;
  return backticked(written);
}

function subjectOf(path: readonly string[]): string {
  const [holder, last] = [path.at(-2), path.at(-1)];
  if (last === undefined) return "The document";
  return holder !== undefined && /^\d+$/.test(last) ? `An entry of ${backticked(holder)}` : backticked(last);
}

function within(path: Path): string {
  return path.length === 0 ? "" : ` in ${backticked(path.join("."))}`;
}

function listOf(nouns: readonly string[]): string {
  return nouns.length < 2 ? nouns.join("") : `${nouns.slice(0, -1).join(", ")} or ${nouns.at(-1)}`;
}
