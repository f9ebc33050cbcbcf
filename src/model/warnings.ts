import { closingAgeOf } from "../basis/death-rates.js";
import { isFlat } from "../basis/discounting.js";
import type { Paths } from "../basis/paths/paths.js";
import type { CompiledMortality, Part, Program, SingleMortality } from "../compiler/program.js";
import { ELAPSED, STATE } from "../compiler/slots.js";
import { warning } from "../diagnostics/diagnostic.js";
import { unlessRefused } from "../diagnostics/error.js";
import { INSTANT, isWhole } from "../numerics/time.js";
import { DEAD } from "../product/core.js";
import type { Passes } from "./forward.js";
import type { Graph } from "./graph.js";
import type { Inputs } from "./inputs.js";
import {
  type BasisInUse,
  casesOf,
  isSelect,
  Lifetimes,
  roundedSelectPeriod,
  type Whose,
} from "./mortality/mortality.js";

/** Closing a table matters when more than this share of lives get there. */
const NOTICEABLE = 1e-6;

export function warnOfAnnuityOnCurve({ annuityAmount }: Program, { money, warn }: BasisInUse): void {
  if (!annuityAmount || isFlat(money)) return;
  const message = `The flow \`${annuityAmount.name}\` pays an annuity-certain that is valued from time 0 of the curve, not from the date on which it is paid.`;
  const hint =
    "Write the instalments as streams, as `curtate list family-income` shows, or commute them at the contract's own rate.";
  warn(warning("annuity-on-curve", message, hint, annuityAmount.place));
}

export function hasOpenPremium({ parts, flows, units }: Program): boolean {
  return parts.some((part) => {
    const unit = units[part.unit];
    const until = unit.kind === "exit" ? undefined : unit.until.tree;
    return flows[part.flow].section === "premiums" && until?.kind === "number" && until.value === Infinity;
  });
}

function mayBeClosed(mortality: CompiledMortality): boolean {
  const isOpen = ({ source, close }: SingleMortality): boolean =>
    "parts" in source || (source.kind === "table" && closingAgeOf(source.table, close) < Infinity);
  return !mortality.readsTimeInState && casesOf(mortality).some(isOpen);
}

interface Valued extends BasisInUse {
  readonly program: Program;
  readonly inputs: Inputs;
  readonly graph: Graph;
  readonly forward: Passes;
}

/** What a policy that has just been valued shows to be seldom meant. Each is looked for only until it is found. */
export class PolicyWarnings {
  private readonly model: Valued;
  private readonly lives: readonly Whose[];
  private readonly first: Whose;
  /** With `states`: survival under each table of deaths that may be closed, and the moves that have select rates. */
  private readonly deathTables: readonly Lifetimes[];
  private readonly selectMoves: readonly Lifetimes[];
  private readonly found = { closing: false, selection: false, premium: false, maturity: false };

  constructor(model: Valued) {
    this.model = model;
    this.lives = model.graph.lifetimes.map((_, life) => model.inputs.whose(life));
    this.first = model.inputs.whose(0);
    const moves = model.program.kind === "states" ? model.graph.moves : [];
    const tables = moves.flatMap(({ to, force }) =>
      to === DEAD && force && mayBeClosed(force.root) ? force.root : [],
    );
    this.deathTables = [...new Set(tables)].map((table) => new Lifetimes(model, table, this.first, "life"));
    this.selectMoves = moves.flatMap(({ force }) => (force && casesOf(force.root).some(isSelect) ? force : []));
    this.found.premium = !hasOpenPremium(model.program);
    this.found.maturity = !model.graph.exits.some(({ rate }) => rate.frequency);
  }

  check(p: Float64Array): void {
    const { found, lives } = this;
    const { forward, graph } = this.model;
    let furthest = 0;
    for (let unit = 0; unit < forward.limits.length; unit++) furthest = Math.max(furthest, forward.limits[unit]);
    for (let life = 0; life < lives.length; life++) {
      // In the state of one survivor, the other has died.
      if (lives.length > 1 && p[STATE] === 2 - life) continue;
      found.closing ||= this.isClosed(graph.lifetimes[life], p, furthest);
      found.selection ||= this.isSelectionRounded(graph.lifetimes[life], lives[life], p);
    }
    for (const deaths of this.deathTables)
      found.closing ||= unlessRefused(() => this.isClosed(deaths, p, furthest)) ?? false;
    for (const force of this.selectMoves) found.selection ||= this.isSelectionRounded(force, this.first, p);
    found.premium ||= this.isPremiumEndless();
    found.maturity ||= this.isMaturityCancelled(p, furthest);
  }

  private isClosed(lifetimes: Lifetimes, p: Float64Array, furthest: number): boolean {
    const survival = lifetimes.of(p);
    const { closing } = survival;
    if (!closing || furthest <= closing.time + INSTANT) return false;
    if (survival.alive(closing.time) <= NOTICEABLE * survival.alive(p[ELAPSED])) return false;
    const message = `The table ends with a q below 1, so it is closed with q = 1 at age ${closing.age}, which some lives reach.`;
    const hint = "Use a table that runs to a later age, or accept this with `close: true`.";
    this.model.warn(warning("table-closed", message, hint, lifetimes.mortality.place));
    return true;
  }

  /** A select table moves on at birthdays, so a life issued between two is in its first year for less than a year. */
  private isSelectionRounded({ mortality }: Lifetimes, { age, selected }: Whose, p: Float64Array): boolean {
    if (!Number.isNaN(p[selected]) || isWhole(p[age]) || Math.max(p[ELAPSED], 0) >= roundedSelectPeriod(mortality))
      return false;
    const message =
      "The age at issue is not whole, so the select table takes the life as selected at its last birthday, and selection wears off up to a year early.";
    const hint =
      "Write `select: anniversaries` in the basis, or use the table's own age basis, such as `age_basis: nearest` for a policy file with dates. To accept this, give `selected`.";
    this.model.warn(warning("selection-rounded", message, hint, mortality.place));
    return true;
  }

  /** A missing `until` would spread a term's cost over a whole life. */
  private isPremiumEndless(): boolean {
    const { parts, flows } = this.model.program;
    const isEndless = ({ unit }: Part): boolean => this.model.forward.limits[unit] === Infinity;
    const isIn = ({ flow }: Part, section: string): boolean => flows[flow].section === section;
    if (parts.some((part) => isIn(part, "benefits") && isEndless(part))) return false;
    const premium = parts.find((part) => isIn(part, "premiums") && isEndless(part));
    if (!premium || !parts.some((part) => isIn(part, "benefits"))) return false;
    const { name, place } = flows[premium.flow];
    const message = `The premium \`${name}\` is paid for life, though every benefit ends.`;
    this.model.warn(warning("endless-premium", message, "Give it an `until`, such as the term.", place));
    return true;
  }

  private isMaturityCancelled(p: Float64Array, furthest: number): boolean {
    const { program, graph, forward } = this.model;
    for (let at = 0; at < program.units.length; at++) {
      const time = forward.maturities[at];
      if (!(time > Math.max(p[ELAPSED], 0) + INSTANT)) continue;
      const unit = program.units[at];
      // A payment `at` an earlier date than the last is no maturity, and exits may well go on around it.
      if (unit.kind !== "exit" && time < furthest - INSTANT) continue;
      const exit = graph.exits.slice(0, program.decrements.length).find(({ rate }) => {
        if (!rate.frequency || !isWhole(time, rate.frequency) || time >= rate.until - INSTANT) return false;
        return unlessRefused(() => {
          rate.enter(time - 1 / (rate.frequency ?? 1));
          return rate.level > 0;
        });
      });
      if (!exit) continue;
      const message = `Exits by \`${exit.name}\` fall at the same instant as the payment of \`${unit.flow}\`, and come before it.`;
      const hint = `If a policy that reaches maturity is always paid, write \`decrements: { ${exit.name}: { until: n } }\`, with n its term.`;
      this.model.warn(warning("exit-before-maturity", message, hint, unit.place));
      return true;
    }
    return false;
  }
}

export function warnOfFineAccounts({ accounts }: Program, { perYear }: Paths, warn: BasisInUse["warn"]): void {
  for (const { name, frequency, place } of accounts) {
    if (frequency <= perYear) continue;
    const message = `The account \`${name}\` steps ${frequency} times a year, but the paths have only ${perYear}, so between their times it grows smoothly.`;
    warn(
      warning(
        "coarse-paths",
        message,
        `For the whole of its volatility, use paths with \`per_year: ${frequency}\`.`,
        place,
      ),
    );
  }
}
