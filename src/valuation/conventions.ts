// Describes in words the assumptions and methods behind a figure, for a result's `conventions`.
import type { Basis, Interest, Law, Shock, ShockStep } from "../basis/basis.js";
import { ageRangeOf, closingAgeOf } from "../basis/death-rates.js";
import { sourceOfPaths } from "../basis/paths/paths.js";
import { ELAPSED, STATE } from "../compiler/slots.js";
import { unlessRefused } from "../diagnostics/error.js";
import { fileName, shown } from "../diagnostics/words.js";
import type { ValuedPolicy } from "../distribution/valued-policy.js";
import { printSyntax } from "../expression/print.js";
import { formatPercent } from "../formats/figures.js";
import type { Model } from "../model/model.js";
import { isSelect, type Lifetimes, type SingleMortality } from "../model/mortality/mortality.js";
import { periodsBy } from "../numerics/time.js";
import { DEAD } from "../product/core.js";
import type { Conventions, ValueOptions } from "./result.js";

/** `usesPremium` is whether the product has a premium. */
export function conventionsOf({ model, p }: ValuedPolicy, options: ValueOptions, usesPremium: boolean): Conventions {
  const { interest, shock } = model.assumptions;
  const { kind, states } = model.program;
  const rates = ratesInUse(model, p);
  const [rule = "exact", ...others] = rates.flatMap(({ mortality }) => (mortality ? fractionalOf(mortality) : []));
  const deaths = rates.filter(({ isDeath }) => isDeath);
  const closing = eachOf(deaths, ({ mortality }) => mortality && closingOf(mortality));
  const moves = rates.filter(({ isDeath }) => !isDeath).map(({ name, form }) => `${name}: ${form}`);
  const shift = shock?.interest ? `, with ${formatPercent(shock.interest)} added to every spot rate` : "";
  return {
    method: options.method ?? "current-payment",
    approximation: options.approximation ?? "none",
    fractional: model.uniform ? "udd" : others.every((other) => other === rule) ? rule : "mixed",
    mortality: eachOf(deaths, ({ form }) => form),
    ...(closing && { closing }),
    ...(kind === "lives" && { lives: `${states[1]} and ${states[2]} are independent` }),
    ...(kind === "states" && { moves: moves.join("; ") || "none but death" }),
    ...(kind !== "life" && { state: stateOf(model, p) }),
    interest: interestOf(interest) + shift,
    ...(model.assumptions.paths && { paths: sourceOfPaths(model.assumptions.paths) }),
    ...(usesPremium && { premium: premiumOf(model, options) }),
    ...(model.assumptions.decrements.length > 0 && { decrements: decrementsOf(model) }),
    ...seriesConventions(model, p),
    ...(model.readsTimeInState && { accuracy: "1e-6 of each flow, as `time_in_state` is read" }),
    ...(model.assumptions.sources.some(({ key }) => /^(extends|tables)/.test(key)) && {
      files: filesOf(model.assumptions),
    }),
  };
}

function seriesConventions({ program, assumptions }: Model, p: Float64Array): Partial<Conventions> {
  const indices = assumptions.indices
    .filter(({ name }) => program.indices.some((listed) => listed.name === name))
    .map(
      ({ name, growth, shift }) =>
        `${name} ${verbOf(growth)} ${interestOf(growth)}${shift ? `, with ${formatPercent(shift)} added` : ""}`,
    );
  const accounts = program.accounts.map(({ name, frequency, given }) => {
    const step = periodsBy(p[ELAPSED], frequency) / frequency;
    const origin =
      p[ELAPSED] >= 0 && !Number.isNaN(p[given])
        ? `from its given value at time ${shown(step)}`
        : p[ELAPSED] > 0
          ? "rolled forward from issue, as it is not given"
          : "from its initial value";
    return `${name} steps ${frequency === 1 ? "yearly" : `${frequency} times a year`}, ${origin}`;
  });
  if (program.endsWhen)
    accounts.push("ends_when is tested after each step, after that instant's exits and before its payments");
  const tariffs = program.reserves.map(({ name, assumptions: basis, premium, from }) => {
    const own = `, with the premium that balances its flows at ${from ? "its `from`" : "issue"}`;
    return `${name} on the basis ${basis.name}${premium === "own" ? own : premium ? ", with the premium charged" : ""}`;
  });
  const all = Object.entries({ indices, accounts, tariffs });
  return Object.fromEntries(all.flatMap(([key, each]) => (each.length > 0 ? [[key, each.join("; ")]] : [])));
}

/** A life's mortality, a state's, or a move between states. */
interface RateInUse {
  readonly name: string;
  readonly isDeath: boolean;
  readonly form: string;
  readonly mortality?: SingleMortality;
}

function ratesInUse({ program, graph, assumptions }: Model, p: Float64Array): RateInUse[] {
  const { kind, states } = program;
  const { shock } = assumptions;
  const caseOf = (lifetimes: Lifetimes): SingleMortality => {
    unlessRefused(() => lifetimes.of(p));
    return lifetimes.mortality;
  };
  if (kind !== "states") {
    return graph.lifetimes.map((lifetimes, life) => {
      const name = states[life + 1];
      if (kind === "lives" && p[STATE] === 2 - life) return { name, isDeath: true, form: "has died" };
      const mortality = caseOf(lifetimes);
      return { name, isDeath: true, form: mortalityOf(mortality, shock), mortality };
    });
  }
  return graph.moves
    .toSorted((a, b) => a.from - b.from)
    .map(({ from, to, force, periodic }) => {
      const isDeath = to === DEAD;
      const mortality = force && caseOf(force);
      const own = shock?.transitions?.filter(
        (each) => each.from === states[from] && each.to === (states[to] ?? "death"),
      );
      const steps = [
        ...(own ?? []),
        ...(isDeath ? [{ factor: shock?.mortality }, ...(shock?.mortalitySteps ?? [])] : []),
      ];
      const written = mortality
        ? mortalityOf(mortality, undefined, formulaOf(mortality.source))
        : `a probability at the end of each ${periodOf(periodic?.frequency)}`;
      const form = [written, ...steps.map(shockStepOf)].filter(Boolean).join(", ");
      return { name: isDeath ? states[from] : `${states[from]} to ${states[to]}`, isDeath, form, mortality };
    });
}

/** A model of states may have many forces, which only their formulas tell apart. */
function formulaOf(source: SingleMortality["source"]): string {
  return source.kind === "force" ? `the force ${printSyntax(source.syntax)}` : sourceOf(source);
}

/** One description if all have the same, and otherwise each under the names that share it. */
function eachOf(rates: readonly RateInUse[], describe: (rate: RateInUse) => string | undefined): string {
  const texts = rates.map(describe);
  if (texts.every((text) => text === texts[0])) return texts[0] ?? "";
  const namesOf = (text: string): string =>
    rates.flatMap(({ name }, at) => (texts[at] === text ? name : [])).join(", ");
  return [...new Set(texts)].flatMap((text) => (text ? `${namesOf(text)}: ${text}` : [])).join("; ");
}

function stateOf({ program: { kind, states } }: Model, p: Float64Array): string {
  const name = states[p[STATE]];
  return `${kind === "states" ? name : p[STATE] === 0 ? "both alive" : `only ${name} alive`} at the valuation date`;
}

function periodOf(frequency = 1): string {
  return frequency === 1 ? "year" : `1/${frequency} year`;
}

function fractionalOf({ source, fractional }: SingleMortality): Conventions["fractional"] {
  if (source.kind !== "splice") return fractional ?? "exact";
  const [first, ...others] = source.parts.map((part) => fractionalOf(part.mortality));
  return others.every((rule) => rule === first) ? first : "mixed";
}

function mortalityOf(mortality: SingleMortality, shock?: Shock, rates = sourceOf(mortality.source)): string {
  const { source, scale, extra, ageShift, improvement, anniversaries } = mortality;
  const adjustments = [
    isSelect(mortality) && source.kind !== "splice" && (anniversaries ? "select by anniversaries" : "select"),
    !mortality.select && "ultimate rates alone",
    improvement && improvementOf(improvement),
    scale && "scaled",
    shock?.mortality !== undefined && `times ${formatPercent(shock.mortality)}`,
    extra && "with an extra force",
    ageShift !== 0 && `ages shifted by ${ageShift}`,
    ...(shock?.mortalitySteps ?? []).map(shockStepOf),
  ];
  return [rates, ...adjustments.filter(Boolean)].join(", ");
}

export function improvementOf({ baseYear, exact }: NonNullable<SingleMortality["improvement"]>): string {
  return exact ? `improved from 1 January ${baseYear} to the exact time of each birthday` : `improved from ${baseYear}`;
}

function shockStepOf({ factor = 1, extra = 0, years = Infinity }: ShockStep): string {
  const changes = [factor !== 1 && `times ${formatPercent(factor)}`, extra !== 0 && `plus a force of ${shown(extra)}`];
  const span = years < Infinity ? ` for ${shown(years)} ${years === 1 ? "year" : "years"} from the valuation date` : "";
  return changes.some(Boolean) ? changes.filter(Boolean).join(" and ") + span : "";
}

export function sourceOf(source: SingleMortality["source"]): string {
  if (source.kind === "blend") {
    const parts = source.parts.map(({ weight, mortality }) => `${formatPercent(weight)} of ${mortalityOf(mortality)}`);
    return `a blend of q [${parts.join("; ")}]`;
  }
  if (source.kind === "splice") {
    const parts = source.parts.map(({ fromAge, mortality }, at) => {
      const rule = mortality.fractional ? `, ${mortality.fractional}` : "";
      return `${at > 0 ? `from age ${fromAge}, ` : ""}${mortalityOf(mortality)}${rule}`;
    });
    return `a splice [${parts.join("; ")}]`;
  }
  if (source.kind === "force") return "the basis's own force";
  if (source.kind === "law") return lawOf(source.law);
  const { first, last } = ageRangeOf(source.table);
  const name = source.file && fileName(source.file);
  return `${name ? `table ${name}` : "table in place"} (q at ages ${first} to ${last})`;
}

function lawOf({ law, ...constants }: Law): string {
  const written = Object.entries(constants).map(([name, value]) => `${name} = ${shown(value)}`);
  return `${law} law (${written.join(", ")})`;
}

export function closingOf({ source, close }: Pick<SingleMortality, "source" | "close">): string | undefined {
  if ("parts" in source) {
    const last = source.kind === "splice" ? source.parts.slice(-1) : source.parts;
    const closings = new Set(last.flatMap((part) => closingOf(part.mortality) ?? []));
    const subject = source.kind === "splice" ? "the last part" : "a part";
    return closings.size > 0 ? [...closings].map((closing) => `${subject}: ${closing}`).join("; ") : undefined;
  }
  if (source.kind !== "table") return undefined;
  const age = closingAgeOf(source.table, close);
  if (age < Infinity) return `closed with q = 1 at age ${age}`;
  const { last } = ageRangeOf(source.table);
  return closingAgeOf(source.table, true) < Infinity
    ? `left open after age ${last}, which is not needed`
    : `ends with q = 1 at age ${last}`;
}

export function interestOf(interest: Interest): string {
  if (interest.kind === "flat") return `${formatPercent(interest.rate)} a year, effective`;
  if (interest.kind === "lognormal") {
    const growth = interest.drift ? interestOf(interest.drift) : "the basis's interest";
    return `lognormal, with a volatility of ${formatPercent(interest.volatility)} and a mean that grows at ${growth}`;
  }
  if ("column" in interest)
    return `each path's ${interest.kind}, from the column ${interest.column}, log-linear between its times`;
  if (interest.start) return `${interestOf({ ...interest, start: undefined })}, with time 0 at issue`;
  if (interest.kind === "forward")
    return `yearly forward rates, the last continuing from year ${interest.rates.length}`;
  const method = {
    "log-linear": "log-linear in discount factors, the last forward rate",
    linear: "linear between terms, the last spot rate",
    step: "in steps, the last spot rate",
  }[interest.interpolation];
  return `spot rates, ${method} continuing past term ${interest.terms.at(-1)}`;
}

export function filesOf({ sources }: Pick<Basis, "sources">): string {
  return sources.map(({ key, file }) => `${fileName(file)} (${key})`).join(", ");
}

function premiumOf({ program, assumptions }: Model, { premium, pricing }: ValueOptions): string {
  if (premium !== undefined) return "given";
  const rule = program.premium;
  const on = `at issue on the basis ${(pricing ?? assumptions).name}`;
  if (!rule) return `the gross premium, solved ${on}`;
  if (rule.kind === "formula")
    return rule.reads.length > 0 ? `the product's formula, solved ${on}` : "the product's formula";
  const lives = rule.lives === 1 ? "one life" : `${rule.lives} lives (normal approximation)`;
  return `the least for a ${formatPercent(rule.noLoss)} chance of no loss on ${lives}, solved ${on}`;
}

function decrementsOf({ graph, assumptions }: Model): string {
  const unlisted = assumptions.decrements.filter((decrement) => !graph.decrements.includes(decrement));
  const ignored = unlisted.map(({ name }) => `${name} not applied, as the product does not list it`);
  return [...graph.decrements.map(timingOf), ...ignored].join("; ");
}

export function timingOf({ name, frequency }: { name: string; frequency?: number }): string {
  if (!frequency) return `${name} at a constant force through each year`;
  return `${name} at the end of each ${periodOf(frequency)}, before payments dated then`;
}

/** What joins an index's name to `interestOf` its growth. */
function verbOf(growth: Interest): string {
  if (growth.kind === "lognormal") return "is";
  return "column" in growth ? "follows" : "grows at";
}
