import type { Basis } from "../../basis/basis.js";
import { refuse } from "../../diagnostics/error.js";
import type { Product } from "../../product/product.js";
import type { Contract } from "../../valuation/contract.js";
import { MassExit } from "../../valuation/mass-exit.js";
import { BLOCK, type BlockFigures, Valuer } from "../../valuation/valuer.js";
import type { Models } from "../job.js";
import { BlockReserves } from "../projection/reserves.js";
import { isReserve } from "../valuation.js";
import { basisAfter, changesAssumptions, type Scenario } from "./scenario.js";

/** How one scenario's figures are found for a block of policies. */
export interface ScenarioWork {
  /** The one with all the scenario's changes. */
  readonly valuer: Valuer;
  /** The one on the reserving basis, where anything needs reserves. */
  readonly reserving: Valuer;
  /** Those that must be given the policies. Other scenarios may share them. */
  readonly valuers: readonly Valuer[];
  /** What must then be computed, in order. */
  readonly stages: readonly Pick<BlockFigures, "compute">[];
  readonly figures: BlockFigures;
}

type Choice = (policy: number) => BlockFigures;

/** Each policy's figures from the source that `choose` picks for it, as `only: adverse` needs. */
class ChosenFigures implements BlockFigures {
  readonly results: Float64Array;
  readonly epvs = new Float64Array(BLOCK);
  readonly onPaths: BlockFigures["onPaths"];

  constructor(
    private readonly choose: Choice,
    private readonly width: number,
    isOnPaths: boolean,
  ) {
    if (isOnPaths) this.onPaths = { of: (policy) => choose(policy).onPaths?.of(policy) as Float64Array };
    this.results = new Float64Array(BLOCK * width);
  }

  compute(count: number): void {
    const { results, epvs, width } = this;
    for (let policy = 0; policy < count; policy++) {
      const chosen = this.choose(policy);
      epvs[policy] = chosen.epvs[policy];
      for (let cell = policy * width; cell < (policy + 1) * width; cell++) results[cell] = chosen.results[cell];
    }
  }

  contractOf(policy: number): Contract {
    return this.choose(policy).contractOf(policy);
  }

  addCashFlows(periodsPerYear: number, weight: number, into: number[][], policy: number): void {
    this.choose(policy).addCashFlows(periodsPerYear, weight, into, policy);
  }
}

/** The valuers of one product on one basis. Scenarios that come to the same assumptions share one. */
export class ScenarioValuers {
  private readonly valuers = new Map<string, Valuer>();
  /** For a valuer whose last step changes only parameters: the one before that step. */
  private readonly alike = new Map<Valuer, Valuer | undefined>();
  private readonly withExits = new Map<string, MassExit>();
  private readonly reserving: Valuer | undefined;
  private readonly reserves: BlockReserves | undefined;

  constructor(
    private readonly product: Product,
    private readonly basis: Basis,
    private readonly models: Models,
  ) {
    const { pricing = basis, reserving, results, projection = [] } = models;
    if (![...results, ...projection].some((name) => isReserve(name) || name === "profit")) return;
    const base = this.valuerFor([]);
    this.reserving = reserving ? new Valuer(product, reserving, { pricing, results: ["epv"], base }) : base;
    if (results.some(isReserve)) this.reserves = new BlockReserves(this.reserving, results);
  }

  workFor(steps: readonly Scenario[]): ScenarioWork {
    const valuer = this.valuerFor(steps);
    // `base` sets the premium.
    const valuers = new Set(valuer.usesPremium ? [this.valuerFor([])] : []);
    const add = (each: Valuer | undefined): void => {
      if (!each) return;
      add(this.alike.get(each));
      valuers.add(each);
    };
    const exits = new Set<BlockFigures>();
    const needed = (taken: readonly Scenario[]): BlockFigures => {
      const figures = this.figuresFor(taken);
      add(this.valuerFor(taken));
      const [own, other] = [valuer, this.valuerFor(taken)].map(({ onPaths }) => onPaths?.paths);
      if (own !== other) {
        const message =
          "`only: adverse` cannot choose between bases with different `paths`, since all policies share each path.";
        refuse(
          "needs-one-path",
          message,
          "Leave it out of the scenario that changes the basis.",
          (own ?? other)?.place,
        );
      }
      if (figures instanceof MassExit) exits.add(figures);
      return figures;
    };
    // A policy for which an adverse step is dropped takes the later steps without it.
    const choose = (taken: readonly Scenario[], at: number): Choice => {
      if (at === steps.length) {
        const figures = needed(taken);
        return () => figures;
      }
      const next = [...taken, steps[at]];
      if (!steps[at].onlyAdverse) return choose(next, at + 1);
      const [before, after] = [needed(taken).epvs, needed(next).epvs];
      const [dropped, kept] = [choose(taken, at + 1), choose(next, at + 1)];
      return (policy) => (after[policy] < before[policy] ? dropped(policy) : kept(policy));
    };
    const isChosen = steps.some(({ onlyAdverse }) => onlyAdverse);
    const figures = isChosen
      ? new ChosenFigures(choose([], 0), this.models.results.length, valuer.onPaths !== undefined)
      : needed(steps);
    const { reserving = valuer, reserves } = this;
    const reserved = reserves ? [reserves, ...[...valuers].map((each) => reserves.copierTo(each))] : [];
    valuers.add(reserving);
    const stages = [...new Set([...valuers, ...reserved, ...exits, figures])];
    return { valuer, reserving, valuers: [...valuers], stages, figures };
  }

  private figuresFor(steps: readonly Scenario[]): BlockFigures {
    const valuer = this.valuerFor(steps);
    const listed = (decrement: string): boolean => this.product.decrements.some(({ name }) => name === decrement);
    const rounds = steps.map(({ exits = [] }) => exits.filter(({ decrement }) => listed(decrement)));
    if (rounds.flat().length === 0) return valuer;
    const key = keyOf(steps);
    const figures = this.withExits.get(key) ?? new MassExit(valuer, rounds);
    this.withExits.set(key, figures);
    return figures;
  }

  private valuerFor(all: readonly Scenario[]): Valuer {
    const steps = all.filter((step) => changesAssumptions(this.asItTouchesProduct(step)));
    const key = keyOf(steps);
    const valuer = this.valuers.get(key) ?? this.newValuer(steps);
    this.valuers.set(key, valuer);
    return valuer;
  }

  private newValuer(steps: readonly Scenario[]): Valuer {
    const { product, basis } = this;
    const { pricing, results } = this.models;
    if (steps.length === 0) return new Valuer(product, basis, { pricing, results });
    const last = this.asItTouchesProduct(steps[steps.length - 1]);
    const alike = changesAssumptions({ ...last, parameters: undefined })
      ? undefined
      : this.valuerFor(steps.slice(0, -1));
    const valuer = new Valuer(product, basisAfter(basis, steps), {
      pricing: pricing ?? basis,
      results,
      base: this.valuerFor([]),
      alike,
      parameters: steps.map(({ parameters = [] }) => parameters),
    });
    this.alike.set(valuer, alike);
    return valuer;
  }

  /** Without its shocks to decrements, indices and moves that the product does not have. */
  private asItTouchesProduct(step: Scenario): Scenario {
    const { decrements, indices = [], states = [] } = this.product;
    const has = (list: readonly { name: string }[], name: string): boolean => list.some((each) => each.name === name);
    return {
      ...step,
      decrements: step.decrements?.some(({ name }) => has(decrements, name)) ? step.decrements : undefined,
      indices: step.indices?.some(({ name }) => has(indices, name)) ? step.indices : undefined,
      transitions: step.transitions?.some(({ from }) => has(states, from)) ? step.transitions : undefined,
    };
  }
}

function keyOf(steps: readonly Scenario[]): string {
  return JSON.stringify(steps.map(({ name }) => name));
}
