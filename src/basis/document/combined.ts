// Reads the mortalities that are made of others: `blend` and `splice`.

import { shown } from "../../diagnostics/words.js";
import { reads } from "../../expression/tree.js";
import type { Draft } from "../../formats/documents/document.js";
import type { Mortality as Declaration } from "../../formats/documents/generated/basis.js";
import type { Path } from "../../formats/documents/outline.js";
import { numberAt, type Rule } from "../../formats/documents/values.js";
import { type Mortality, type MortalityCases, type MortalitySource, withParts } from "../basis.js";
import type { Context } from "./context.js";

type Written = Draft<Declaration>;
type Choice = Mortality | MortalityCases;
type Combination = "blend" | "splice";

const WEIGHT: Rule = { holds: (weight) => weight >= 0 && weight <= 1, words: "from 0 to 100%" };
const MOST_CASES = 1000;
/** The key that places a part in each kind of list. */
const KEYS = { blend: "weight", splice: "from_age" } as const;

/** `read` reads a part, and `finish` gives a source the adjustments that are written beside the list. */
export async function readCombined(
  context: Context,
  path: Path,
  written: readonly (Written | undefined)[],
  read: (context: Context, path: Path, written: Written | undefined) => Promise<Choice | undefined>,
  finish: (source: MortalitySource) => Mortality,
): Promise<Choice | undefined> {
  const isBlend = path.at(-1) === "blend";
  const numbers = isBlend ? weightsOf(context, path, written) : agesOf(context, path, written);
  const parts: Choice[] = [];
  for (const [at, part] of written.entries()) {
    const mortality = await read(context, [...path, at], part);
    if (mortality) parts.push(mortality);
  }
  if (!numbers || parts.length < written.length) return undefined;
  let count = 1;
  let isCombined = false;
  const combine = (plain: readonly Mortality[]): Mortality | undefined => {
    isCombined = true;
    if (!isBlend) {
      return finish({ kind: "splice", parts: plain.map((mortality, at) => ({ fromAge: numbers[at], mortality })) });
    }
    const weighted = plain.map((mortality, at) => ({ weight: numbers[at], mortality }));
    return asOneTable(context, finish({ kind: "blend", parts: weighted.filter(({ weight }) => weight > 0) }));
  };
  const choice = withCasesOutside(parts, new Map(), combine, () => ++count <= MOST_CASES);
  const place = context.source.placeOfKey(path);
  if (count > MOST_CASES) {
    const message = `The parts' \`cases\` make more than ${shown(MOST_CASES)} combinations.`;
    return context.source.faults.error("too-many", message, "Choose by fewer parameters.", place);
  }
  if (choice || isCombined) return choice;
  const hint = "Give the same `cases` wherever a part is chosen `by` the same parameter.";
  return context.source.faults.error("missing-case", "No value has a case in every part.", hint, place);
}

/** Refuses a `weight` or a `from_age` on a mortality that is not a part of the list that takes it. */
export function checkPartKeys({ source }: Context, path: Path): void {
  const list = typeof path.at(-1) === "number" ? path.at(-2) : undefined;
  for (const kind of ["blend", "splice"] satisfies Combination[]) {
    const key = [...path, KEYS[kind]];
    if (list === kind || !source.has(key)) continue;
    const message = `\`${KEYS[kind]}\` belongs to a part of a \`${kind}\`.`;
    const hint = `Write \`${kind}:\` with a list of mortalities, or leave it out.`;
    source.faults.error("misplaced-key", message, hint, source.placeOfKey(key));
  }
}

function weightsOf({ source }: Context, path: Path, parts: readonly (Written | undefined)[]): number[] | undefined {
  const weights = parts.map((part, at) => {
    const where = [...path, at, "weight"];
    if (!part || source.has(where)) return numberAt(source, where, part?.weight, WEIGHT);
    const hint = "Add one, such as `weight: 60%`.";
    const place = source.placeOf([...path, at]);
    return source.faults.error("missing-key", "Each part of a `blend` needs a `weight`.", hint, place);
  });
  if (!weights.every((weight) => weight !== undefined)) return undefined;
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (Math.abs(total - 1) <= 1e-9) return weights;
  const message = `The weights of a \`blend\` must sum to 100%, and these sum to ${shown(100 * total)}%.`;
  const hint = "Change a `weight`. To raise or lower the whole, write `scale` beside `blend`.";
  return source.faults.error("bad-weights", message, hint, source.placeOfKey(path));
}

function agesOf({ source }: Context, path: Path, parts: readonly (Written | undefined)[]): number[] | undefined {
  const ages = parts.map((part, at) => {
    const where = [...path, at, "from_age"];
    const isGiven = source.has(where);
    if (at === 0 && isGiven) {
      const message = "The first part of a `splice` applies from the youngest age, so it has no `from_age`.";
      return source.faults.error("misplaced-key", message, "Leave it out.", source.placeOfKey(where));
    }
    if (at > 0 && part && !isGiven) {
      const message = "Each part of a `splice` after the first needs a `from_age`.";
      const hint = "Add the whole age at which it takes over, such as `from_age: 65`.";
      return source.faults.error("missing-key", message, hint, source.placeOf([...path, at]));
    }
    const before = at > 1 ? (parts[at - 1]?.from_age ?? 0) : 0;
    const rising = { holds: (age: number) => age > before, words: `above ${before}`, hint: "List the parts by age." };
    return at === 0 ? 0 : numberAt(source, where, part?.from_age, rising);
  });
  return ages.every((age) => age !== undefined) ? ages : undefined;
}

/** A blend is one table: its `select` and `close` hold for every part, and its duration moves on in one way. */
function asOneTable({ source }: Context, blend: Mortality): Mortality | undefined {
  const { select, close } = blend;
  const passDown = (part: Mortality): Mortality => ({
    ...withParts(part, passDown),
    select: select && part.select,
    close: close || part.close,
  });
  const whole = withParts(blend, passDown);
  const rules = (mortality: Mortality): boolean[] => {
    const { source: origin, anniversaries = false } = mortality;
    if (!mortality.select) return [];
    if ("parts" in origin)
      return origin.parts.flatMap((part) => rules(part.mortality)).map((own) => own || anniversaries);
    if (origin.kind === "table") return origin.table.kind === "by-age" && origin.table.select ? [anniversaries] : [];
    return origin.kind === "force" && anniversaries && reads(origin.force.tree, "duration") ? [true] : [];
  };
  const found = new Set(rules(whole));
  if (found.size < 2) return found.has(true) ? { ...whole, anniversaries: true } : whole;
  const message = "Some select parts of this `blend` move on at anniversaries, and some at birthdays.";
  return source.faults.error("bad-value", message, "Write `select: anniversaries` beside `blend`.", blend.place);
}

/**
 * Turns parts that are chosen `by` a parameter into a choice among combinations of plain parts. `chosen` holds the
 * case taken so far for each parameter, and `isAllowed` counts the combinations.
 */
function withCasesOutside(
  parts: readonly Choice[],
  chosen: ReadonlyMap<string, MortalityCases["cases"][number]>,
  combine: (plain: readonly Mortality[]) => Mortality | undefined,
  isAllowed: () => boolean,
): Choice | undefined {
  const at = parts.findIndex(({ kind }) => kind === "cases");
  const choice = parts[at];
  if (choice?.kind !== "cases") return combine(parts.filter((part) => part.kind === "single"));
  const taken = chosen.get(choice.by);
  const next = (one: MortalityCases["cases"][number]): Choice | undefined =>
    withCasesOutside(parts.with(at, one.mortality), new Map(chosen).set(choice.by, one), combine, isAllowed);
  if (taken) {
    const same = choice.cases.find(({ value, written }) => value === taken.value || written === taken.written);
    return same && next(same);
  }
  // Each case after the first makes one more combination.
  const cases = choice.cases.flatMap((one, place) => {
    const mortality = place === 0 || isAllowed() ? next(one) : undefined;
    return mortality ? [{ ...one, mortality }] : [];
  });
  return cases.length > 0 ? { ...choice, cases } : undefined;
}
