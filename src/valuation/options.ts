// Checks the options that a caller of the library gives, and turns a policy's into an array of inputs.
import { refuse } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import { AGE, ELAPSED, type Inputs, PREMIUM, SELECTED, YEAR } from "../model/inputs.js";
import { FREQUENCIES, isFrequency } from "../numerics/time.js";
import { APPROXIMATIONS, METHODS, type PolicyOptions, type ValueOptions } from "./result.js";

export const POLICY_SLOTS = { age: AGE, selected: SELECTED, year: YEAR, elapsed: ELAPSED, premium: PREMIUM } as const;
const POLICY_KEYS: readonly string[] = [...Object.keys(POLICY_SLOTS), "parameters", "pricing", "path"];
const VALUE_KEYS = ["method", "approximation", "variance", "moments", "cdf", "quantiles", "accumulate", "lives"];
const MOST_MOMENTS = 20;

/** Refuses an option, quoting it back, unless it is absent or passes. */
export function checkOption(name: string, value: unknown, must: string, test: (value: unknown) => boolean): void {
  if (value === undefined || test(value)) return;
  const written = typeof value === "number" ? String(value) : (JSON.stringify(value) ?? String(value)).slice(0, 80);
  refuse("bad-option", `\`${name}\` cannot be ${written}.`, `It must be ${must}.`);
}

export function isWholeBetween(least: number, most: number): (value: unknown) => boolean {
  return (value) => typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;
}

/** Callers in plain JavaScript, and examples in YAML, may pass anything. */
export function checkPolicyOptions(options: PolicyOptions, otherKeys: readonly string[]): void {
  const isObject = (value: unknown): value is object =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  if (!isObject(options))
    refuse("bad-option", "There are no options.", "Give at least the `age`, as in `{ age: 40 }`.");
  const known = [...POLICY_KEYS, ...otherKeys];
  for (const key of Object.keys(options)) {
    if (!known.includes(key))
      refuse("unknown-option", `There is no option \`${key}\`.`, suggest(key, known, "options"));
  }
  for (const [key, value] of Object.entries(options))
    if (key in POLICY_SLOTS) checkOption(key, value, "a finite number", Number.isFinite);
  checkOption("path", options.path, "a number or a text", (path) => ["number", "string"].includes(typeof path));
  checkOption("parameters", options.parameters, "an object, such as `{ n: 20 }`", isObject);
  checkOption(
    "pricing",
    options.pricing,
    "a basis from `loadBasis`",
    (basis) => isObject(basis) && "interest" in basis,
  );
}

export function checkValueOptions(options: ValueOptions): void {
  checkPolicyOptions(options, VALUE_KEYS);
  checkChoice("method", options.method, METHODS);
  checkChoice("approximation", options.approximation, [...APPROXIMATIONS, "none"]);
  checkSwitch("variance", options.variance);
  checkOption("moments", options.moments, `a whole number from 1 to ${MOST_MOMENTS}`, isWholeBetween(1, MOST_MOMENTS));
  checkOption("lives", options.lives, "a whole number from 1 to 1e15", isWholeBetween(1, 1e15));
  checkOption(
    "accumulate",
    options.accumulate,
    "a policy time from 0 to 1000 years",
    (n) => typeof n === "number" && n >= 0 && n <= 1000,
  );
  for (const key of ["cdf", "quantiles"] as const) checkOption(key, options[key], "a list of numbers", Array.isArray);
  for (const z of options.cdf ?? []) checkOption("cdf", z ?? null, "a list of finite numbers", Number.isFinite);
  for (const p of options.quantiles ?? []) {
    const must = "a probability strictly between 0 and 1, such as 0.95";
    checkOption("quantiles", p ?? null, must, (value) => typeof value === "number" && value > 0 && value < 1);
  }
}

/** Refuses a parameter that none of the products and bases knows. */
export function checkParameterNames({ parameters = {} }: PolicyOptions, all: readonly Inputs[]): void {
  const known = new Set(all.flatMap(({ fields }) => fields.map(({ name }) => name)));
  for (const name of Object.keys(parameters)) {
    if (known.has(name)) continue;
    const hint =
      name in POLICY_SLOTS
        ? `\`${name}\` is an option of its own, not a parameter.`
        : suggest(name, known, "parameters");
    refuse("unknown-parameter", `There is no parameter \`${name}\`.`, hint);
  }
}

/** A caller's policy, as an array of inputs. */
export function inputsFrom(options: PolicyOptions, inputs: Inputs): Float64Array {
  const given = inputs.blank();
  for (const [key, slot] of Object.entries(POLICY_SLOTS))
    given[slot] = options[key as keyof typeof POLICY_SLOTS] ?? Number.NaN;
  const parameters = new Map(Object.entries(options.parameters ?? {}));
  for (const field of inputs.fields) {
    const value = parameters.get(field.name);
    if (value !== undefined) given[field.slot] = inputs.encode(field, value);
  }
  return given;
}

export function checkFrequency(frequency: unknown): void {
  checkOption("frequency", frequency, `${FREQUENCIES}, the periods in a year`, isFrequency);
}

export function checkChoice(name: string, value: unknown, known: readonly string[]): void {
  checkOption(name, value, `one of ${known.join(", ")}`, () => known.some((choice) => choice === value));
}

export function checkSwitch(name: string, value: unknown): void {
  checkOption(name, value, "true or false", () => typeof value === "boolean");
}
