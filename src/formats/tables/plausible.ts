import type { ByAge, SelectRates } from "../rates.js";
import { type AgeSeries, lastAgeOf, valueAt } from "./age-series.js";
import type { Reader } from "./reader.js";

const JUMP = 4;
/** Mortality does fall several times over in the first years of life. */
const END_OF_INFANCY = 2;
/** Below this, a jump can come from rounding to five decimals. */
const SMALLEST_JUMP = 0.0001;
const CHECK = "Check the file against its source.";

/** Refuses figures that cannot be human mortality, and warns of those that are unlikely to be. */
export function checkPlausible(reader: Reader, rates: AgeSeries): void {
  const { name } = reader;
  const ages = rates.values.map((_, index) => rates.firstAge + index);
  const q = (age: number): number => valueAt(rates, age);
  const working = ages.filter((age) => age >= 15 && age <= 60 && !Number.isNaN(q(age)));
  if (working.length >= 20 && working.every((age) => q(age) > 0.5)) {
    const message = `The figures of ${name} exceed 0.5 at every working age, which is not plausible for mortality.`;
    reader.refuse(
      "not-a-life-table",
      message,
      "They may be factors, survival probabilities, or rates that need `per`.",
    );
  }
  const warnOf = (found: readonly number[], describe: (age: number) => string, hint = CHECK): void => {
    if (found.length === 0) return;
    const more = found.length > 1 ? ` So too at ${found.length - 1} more ${found.length > 2 ? "ages" : "age"}.` : "";
    reader.warn("implausible-rate", describe(found[0]) + more, hint, rates.locate(found[0]));
  };
  const jumps = (age: number): boolean => age > END_OF_INFANCY && isJump(q(age - 1), q(age));
  warnOf(
    ages.filter(jumps),
    (age) => `The rate in ${name} jumps from ${short(q(age - 1))} to ${short(q(age))} at age ${age}.`,
  );
  warnOf(
    ages.filter((age) => q(age) === 0),
    (age) => `The rate in ${name} is 0 at age ${age}.`,
    "If there is no rate at that age, leave the cell empty.",
  );
  warnOf(
    ages.filter((age) => q(age - 1) === 1 && q(age) > 0 && q(age) < 1),
    (age) => `The rate in ${name} is 1 at age ${age - 1}, but less at ${age}.`,
  );
  warnOf(
    ages.filter((age) => Number.isNaN(q(age))),
    (age) => `${name} has no rate at age ${age}.`,
    "A valuation that needs that age will be refused.",
  );
  const old = ages.filter((age) => age >= 95 && q(age) > 0 && q(age) < 1);
  if (old.length > 0 && old.every((age) => q(age) < 0.05)) {
    warnOf(
      [old[0]],
      (age) => `The rate in ${name} is only ${short(q(age))} at age ${age}.`,
      "Check that these are yearly death rates, and check `per`.",
    );
  }
  const last = lastAgeOf(rates);
  if (last < 90 && q(last) === 1 && q(last - 1) < 1 / JUMP) {
    warnOf(
      [last],
      (age) => `${name} ends with a rate of 1 at age ${age}, so that nobody lives longer.`,
      "If that row stands for all later ages, the table suits only contracts that end before it.",
    );
  }
}

/** A jump where selection ends, at most ages, is the sign of ultimate rates under the wrong ages. */
export function checkSelectionEnds(reader: Reader, { firstAge, period, values }: SelectRates, ultimate: ByAge): void {
  const ends = values
    .map((row, index) => ({
      age: firstAge + index,
      select: row[period - 1],
      next: valueAt(ultimate, firstAge + index + period),
    }))
    .filter(({ select, next }) => select > 0 && next > 0);
  const jumps = ends.filter(({ select, next }) => isJump(select, next));
  if (jumps.length === 0 || 10 * jumps.length < ends.length) return;
  const { age, select, next } = jumps[0];
  const message = `In ${reader.name}, the rate of a life selected at ${age} jumps from ${short(select)} to ${short(next)} when selection ends.`;
  reader.warn("implausible-rate", message, "Check `rows`, and which ages the ultimate rates are for.");
}

/** Zeros and ones are reported for what they are. */
function isJump(from: number, to: number): boolean {
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  return low > 0 && high < 1 && high >= JUMP * low && high - low >= SMALLEST_JUMP;
}

function short(rate: number): number {
  return Number(rate.toPrecision(6));
}
