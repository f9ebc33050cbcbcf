import type { Basis, BasisInput } from "../../basis/basis.js";
import { readInterest } from "../../basis/document/interest.js";
import type { Place } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { Path } from "../../formats/documents/outline.js";
import { compact, type Numeric, numberAt, POSITIVE, unlessEmpty } from "../../formats/documents/values.js";
import type { Files } from "../../formats/files.js";
import type { Product } from "../../product/product.js";
import { basisAfter, type RatesChange, type Scenario, stepsOf } from "../scenarios/scenario.js";
import type { ValuationDraft } from "../valuation.js";
import { readParameterShocks } from "./scenario-parameters.js";

/** What the scenarios are read against. */
interface ScenarioContext {
  readonly draft: ValuationDraft;
  readonly files: Files;
  /** Absent where some could not be read, and the names that they give are then not checked. */
  readonly products: readonly Product[] | undefined;
  readonly bases: readonly Basis[];
  /** Gives nothing where it has reported a fault. */
  basisNamed(pathOrName: string, place: Place): Promise<Basis | undefined>;
}

type Written = NonNullable<NonNullable<ValuationDraft["data"]["scenarios"]>[string]>;

/** Each doubles the sets of assumptions that a policy may end up on. */
const MOST_ADVERSE_STEPS = 6;
const LIMITED_BY_YEARS = ["mortality", "extra", "decrements", "transitions"];

/** `base` comes first. */
export async function readScenarios(context: ScenarioContext): Promise<Scenario[]> {
  const { draft } = context;
  const { faults } = draft;
  const all = draft.data.scenarios ?? {};
  const scenarios: Scenario[] = [{ name: "base" }];
  for (const name of draft.keysOf(["scenarios"]).filter((key) => Object.hasOwn(all, key))) {
    const path = ["scenarios", name];
    const place = draft.placeOfKey(path);
    if (name === "base") {
      const message = "`base` is the unshocked scenario, which always runs.";
      const isEmpty = draft.keysOf(path).every((key) => key === "description");
      if (!isEmpty) faults.error("reserved-name", message, "Give this one another name.", place);
      continue;
    }
    if (draft.keysOf(path).every((key) => ["description", "after", "only"].includes(key))) {
      const hint = "Give it a change, such as `interest`, `mortality` or `decrements`.";
      faults.warn("empty-scenario", `The scenario \`${name}\` changes nothing.`, hint, place);
    }
    scenarios.push(await readScenario(context, name, all[name] ?? {}));
  }
  if (!checkChains(draft, scenarios)) return scenarios;
  const bases = [...context.bases, ...scenarios.flatMap(({ basis }) => basis ?? [])];
  return scenarios.map((scenario) => {
    checkMoves(context, scenario, stepsOf(scenario, scenarios));
    const parameters = readParameterShocks(draft, scenario.name, context.products ?? [], bases);
    return compact({ ...scenario, parameters: unlessEmpty(parameters) });
  });
}

async function readScenario(context: ScenarioContext, name: string, written: Written): Promise<Scenario> {
  const { draft, products } = context;
  const at = (...keys: string[]): Path => ["scenarios", name, ...keys];
  const decrementNames = products?.flatMap(({ decrements }) => decrements.map(({ name }) => name));
  const indexNames = products?.flatMap(({ indices = [] }) => indices.map(({ name }) => name));

  const indices: NonNullable<Scenario["indices"]>[number][] = [];
  for (const [index, rates] of Object.entries(written.indices ?? {})) {
    checkListed(draft, at("indices", index), "index", indexNames);
    const change = await readRates(context, at("indices", index), rates);
    if (change) indices.push({ ...change, name: index });
  }
  const decrements = Object.entries(written.decrements ?? {}).map(([decrement, factor]) => {
    checkListed(draft, at("decrements", decrement), "decrement", decrementNames);
    return { name: decrement, factor: readFactor(draft, at("decrements", decrement), factor) ?? 1 };
  });
  const transitions = Object.entries(written.transitions ?? {}).flatMap(([from, moves]) =>
    Object.entries(moves ?? {}).map(([to, factor]) => ({
      from,
      to,
      factor: readFactor(draft, at("transitions", from, to), factor) ?? 1,
    })),
  );
  const exits = Object.entries(written.exits ?? {}).map(([decrement, share]) => {
    checkListed(draft, at("exits", decrement), "decrement", decrementNames);
    return { decrement, share: readShare(draft, at("exits", decrement), share) ?? 0 };
  });
  if (exits.reduce((sum, { share }) => sum + share, 0) > 1 + 1e-12) {
    const hint = "Each is a share of the same policies. For a share of those left, use a scenario `after` this one.";
    draft.faults.error("bad-value", "These shares add up to more than 100%.", hint, draft.placeOf(at("exits")));
  }
  if (draft.has(at("years")) && !LIMITED_BY_YEARS.some((key) => draft.has(at(key)))) {
    const message = "`years` limits only `mortality`, `extra`, `decrements` and `transitions`, and none is here.";
    draft.faults.error("misplaced-key", message, "Remove it.", draft.placeOfKey(at("years")));
  }
  return compact({
    name,
    description: written.description,
    after: written.after === "base" ? undefined : written.after,
    basis:
      written.basis === undefined ? undefined : await context.basisNamed(written.basis, draft.placeOf(at("basis"))),
    interest: await readRates(context, at("interest"), written.interest),
    indices: unlessEmpty(indices),
    mortality: readFactor(draft, at("mortality"), written.mortality),
    extra: readExtra(draft, at("extra"), written.extra),
    decrements: unlessEmpty(decrements),
    transitions: unlessEmpty(transitions),
    years: numberAt(draft, at("years"), written.years, POSITIVE),
    exits: unlessEmpty(exits),
    onlyAdverse: written.only === "adverse" || undefined,
  });
}

/** The last key of `path` must be one that a product lists. */
function checkListed(draft: ValuationDraft, path: Path, noun: "index" | "decrement", known?: readonly string[]): void {
  const name = String(path.at(-1));
  if (!known || known.includes(name)) return;
  const hint = suggest(name, new Set(known), noun === "index" ? "indices" : "decrements");
  draft.faults.error(`unknown-${noun}`, `No product here has the ${noun} \`${name}\`.`, hint, draft.placeOfKey(path));
}

/** Says whether every `after` leads back to `base`. */
function checkChains(draft: ValuationDraft, scenarios: readonly Scenario[]): boolean {
  const { faults } = draft;
  const errors = faults.errorCount;
  const byName = new Map(scenarios.map((scenario) => [scenario.name, scenario]));
  for (const { name, after } of scenarios) {
    if (after === undefined) continue;
    const place = draft.placeOf(["scenarios", name, "after"]);
    const chain = new Set([name]);
    let step = byName.get(after);
    if (!step) {
      const hint = suggest(after, byName.keys(), "scenarios");
      faults.error("unknown-scenario", `There is no scenario \`${after}\`.`, hint, place);
    }
    for (; step && !chain.has(step.name); step = step.after === undefined ? undefined : byName.get(step.after))
      chain.add(step.name);
    if (step?.name === name) {
      const message = `\`${name}\` comes after itself, by the cycle ${[...chain, name].join(" → ")}.`;
      faults.error("after-cycle", message, "Remove `after` from the first step.", place);
      return false;
    }
    if ([...chain].filter((each) => byName.get(each)?.onlyAdverse).length > MOST_ADVERSE_STEPS) {
      const message = `A chain of \`after\` may have at most ${MOST_ADVERSE_STEPS} steps with \`only: adverse\`.`;
      faults.error("too-many-steps", message, "Join some of them into one step.", place);
    }
  }
  return faults.errorCount === errors;
}

/** Refuses a shock to a move that no product makes, which would otherwise have no effect and give no sign of it. */
function checkMoves({ draft, products, bases }: ScenarioContext, scenario: Scenario, steps: readonly Scenario[]): void {
  if (!products || !scenario.transitions || bases.length === 0) return;
  const written = bases.flatMap((basis) => basisAfter(basis, steps).transitions);
  const known = products.flatMap(({ states = [] }) => {
    const names = states.map(({ name }) => name);
    const own = written.filter(({ from, to }) => names.includes(from) && names.includes(to));
    return [...own.map(({ from, to }) => `${from} to ${to}`), ...names.map((name) => `${name} to death`)];
  });
  for (const { from, to } of scenario.transitions.filter(({ from, to }) => !known.includes(`${from} to ${to}`))) {
    const message = `No product here has a move from \`${from}\` to \`${to}\`.`;
    const place = draft.placeOfKey(["scenarios", scenario.name, "transitions", from, to]);
    draft.faults.error("unknown-transition", message, suggest(`${from} to ${to}`, new Set(known), "moves"), place);
  }
}

async function readRates(
  { draft, files: all }: ScenarioContext,
  path: Path,
  written: Numeric | object | undefined,
): Promise<RatesChange | undefined> {
  if (typeof written !== "object") {
    const shift = readShift(draft, path, written);
    return shift === undefined ? undefined : { shift };
  }
  const reads: BasisInput[] = [];
  const names: string[] = [];
  const files: Files = {
    async read(name, from, place) {
      const file = await all.read(name, from, place);
      names.push(file.name);
      return file;
    },
  };
  const choose = (name: string, values: readonly (number | string)[], place: Place): void => {
    reads.push({ name, type: "choice", values, place });
  };
  const rates = await readInterest(
    { source: draft, files, inputs: { choose, declarations: new Map() } },
    path,
    written,
  );
  return rates && { rates, reads, files: [...new Set(names)] };
}

function readShift(draft: ValuationDraft, path: Path, value: Numeric | undefined): number | undefined {
  const shift = numberAt(draft, path, value);
  if (shift === undefined || Math.abs(shift) < (String(value).endsWith("%") ? 0.5 : 0.25)) return shift;
  const text = draft.textOf(path);
  const hint = text.endsWith("%") ? "It is added to the rate: write +1% or -0.5%." : `Did you mean ${text}%?`;
  const what = path[2] === "interest" ? "interest" : "the index's growth";
  const message = `\`${text}\` would move ${what} by ${Math.round(Math.abs(shift) * 100)} percentage points.`;
  return draft.faults.error("bad-value", message, hint, draft.placeOf(path));
}

function readFactor(draft: ValuationDraft, path: Path, value: Numeric | undefined): number | undefined {
  const factor = numberAt(draft, path, value);
  if (factor === undefined) return undefined;
  const text = draft.textOf(path);
  if (/^[+-]/.test(text)) {
    const hint = `For a change of ${text}, write ${Number((100 + 100 * factor).toPrecision(12))}%.`;
    return draft.faults.error("bad-value", `This is a multiple, so \`${text}\` is unclear.`, hint, draft.placeOf(path));
  }
  if (factor <= 10 || text.endsWith("%")) return factor;
  const message = `\`${text}\` would multiply the rates by ${factor}.`;
  return draft.faults.error("bad-value", message, `Did you mean ${text}%?`, draft.placeOf(path));
}

function readShare(draft: ValuationDraft, path: Path, value: Numeric | undefined): number | undefined {
  const holds = (share: number): boolean => share >= 0 && share <= 1;
  return numberAt(draft, path, value, { holds, words: "a share, from 0 to 100%", hint: "A percentage needs its `%`." });
}

/** A bare 0.15 would kill one life in seven each year, and is far more likely to lack its `%`. */
function readExtra(draft: ValuationDraft, path: Path, value: Numeric | undefined): number | undefined {
  const extra = numberAt(draft, path, value);
  const text = draft.textOf(path);
  if (extra !== undefined && Math.abs(extra) >= 0.1 && !text.endsWith("%")) {
    const percent = `${Number((100 * extra).toPrecision(12))}%`;
    const message = `\`${text}\` adds ${percent} a year to the force of mortality.`;
    draft.faults.warn("large-extra", message, `Did you mean ${text}%? If not, write ${percent}.`, draft.placeOf(path));
  }
  return extra;
}
