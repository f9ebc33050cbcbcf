// A mass exit of a share s at the valuation date: EPV = (1 - s) × EPV without it + s × the value paid on that exit.

import { Generator } from "../compiler/codegen/expressions.js";
import type { Kernel, Program } from "../compiler/program.js";
import { ELAPSED, FREQUENCY, PATH, STATE } from "../compiler/slots.js";
import { blame, notFinite } from "../diagnostics/fault.js";
import { dot } from "../numerics/sum.js";
import { INSTANT } from "../numerics/time.js";
import { blameFlow, checkedFrequency, refusePast } from "../runtime/terms.js";
import type { Contract } from "./contract.js";
import { PolicyPaths } from "./paths/policy-paths.js";
import { type Scaling, scalingOf } from "./scaling.js";
import { BLOCK, type BlockFigures, type Valuer } from "./valuer.js";

/** A share of policies that leaves by a decrement at the valuation date. */
export interface ExitShare {
  readonly decrement: string;
  readonly share: number;
}

interface Exit {
  readonly share: number;
  readonly decrement: Program["decrements"][number];
  /** For each state, whether the decrement acts there. */
  readonly acts: readonly Kernel[] | undefined;
  /** The parts of the flows that it pays. */
  readonly parts: readonly number[];
}

/**
 * A valuer's figures after shares of its policies have left at the valuation date, before any payment dated then. The
 * share is not random, so the leavers' payments add to the means and not to the variances.
 */
export class MassExit implements BlockFigures {
  readonly results: Float64Array;
  readonly epvs = new Float64Array(BLOCK);
  readonly onPaths: PolicyPaths | undefined;
  /** The shares in one round are of the same policies, and those of the next are of the policies left. */
  private readonly rounds: readonly (readonly Exit[])[];
  /** For each result: the flow whose mean it is, or -1. */
  private readonly flowOf: readonly number[];
  private readonly kinds: readonly ("epv" | Scaling)[];
  /** For the current policy: the present value of what the leavers are paid, by flow. */
  private readonly worth: Float64Array;

  constructor(
    private readonly source: Valuer,
    rounds: readonly (readonly ExitShare[])[],
  ) {
    const { program, paths } = source;
    const generator = new Generator(program.names);
    this.results = source.results.slice();
    this.onPaths = source.onPaths && new PolicyPaths(source.onPaths.paths, paths);
    this.rounds = rounds.map((shares) =>
      program.decrements.flatMap((decrement) => {
        const { share = 0 } = shares.find((each) => each.decrement === decrement.name) ?? {};
        const parts = program.parts.flatMap(({ unit }, part) => {
          const payment = program.units[unit];
          return payment.kind === "exit" && payment.to.length === 0 && payment.on === decrement.name ? part : [];
        });
        return share > 0
          ? { share, decrement, parts, acts: decrement.acts?.map((tree) => generator.kernel(tree)) }
          : [];
      }),
    );
    this.flowOf = paths.map((path) => program.flows.findIndex(({ name }) => path === `flows.${name}.epv`));
    this.kinds = paths.map((path) => (path === "epv" ? path : scalingOf(path)));
    this.worth = new Float64Array(program.flows.length);
  }

  /** The source must have computed the same block. */
  compute(count: number): void {
    const { source, results, worth, flowOf, kinds } = this;
    for (let policy = 0; policy < count; policy++) {
      const contract = source.contractOf(policy);
      const staying = this.onPaths ? this.payOnPaths(contract, policy, this.onPaths) : this.payLeavers(contract);
      let epv = staying * source.epvs[policy];
      for (let flow = 0; flow < worth.length; flow++) epv += contract.signs[flow] * worth[flow];
      this.epvs[policy] = epv;
      for (let at = 0, cell = policy * kinds.length; at < kinds.length; at++, cell++) {
        const kind = kinds[at];
        const factor = kind === "per-life" ? 1 : kind === "root" ? Math.sqrt(staying) : staying;
        results[cell] = kind === "epv" ? epv : factor * source.results[cell] + (flowOf[at] < 0 ? 0 : worth[flowOf[at]]);
      }
    }
  }

  contractOf(policy: number): Contract {
    return this.source.contractOf(policy);
  }

  addCashFlows(periodsPerYear: number, weight: number, into: number[][], policy: number): void {
    const contract = this.source.contractOf(policy);
    let staying = 1;
    const pay = (share: number): void => {
      staying = this.payLeavers(contract, (flow, amount, delay) => {
        // A payment at the end of a period belongs to that period.
        const period = Math.max(0, Math.ceil((delay - INSTANT) * periodsPerYear) - 1);
        while (into[flow].length <= period) into[flow].push(0);
        into[flow][period] += share * weight * amount;
      });
    };
    if (contract.model.acrossPaths) contract.model.acrossPaths.each(contract.p, pay);
    else pay(1);
    this.source.addCashFlows(periodsPerYear, staying * weight, into, policy);
  }

  /** As `payLeavers`, with the mean over the paths in `worth`. It also writes the policy's means on each path. */
  private payOnPaths(contract: Contract, policy: number, onPaths: PolicyPaths): number {
    const { model, program, signs, p } = contract;
    const { count } = onPaths.paths;
    const [before, rows] = [this.source.onPaths?.of(policy) ?? [], onPaths.of(policy)];
    const flows = onPaths.layout.flows.map((name) => program.flows.findIndex((flow) => flow.name === name));
    let staying = 1;
    const worth = model.acrossPaths?.average(p, () => {
      staying = this.payLeavers(contract);
      const paid = [dot(signs, this.worth, 0, signs.length), ...flows.map((flow) => this.worth[flow] ?? 0)];
      for (let path = p[PATH]; path < (model.acrossPaths?.isCertain ? count : p[PATH] + 1); path++)
        for (const [row, sum] of paid.entries()) rows[row * count + path] = staying * before[row * count + path] + sum;
      return this.worth;
    });
    this.worth.set(worth ?? []);
    return staying;
  }

  /** Writes `worth` for the contract's policy, and gives the share that stays. `delay` is from the valuation date. */
  private payLeavers(contract: Contract, onPayment?: (flow: number, amount: number, delay: number) => void): number {
    const { rounds, worth } = this;
    let staying = 1;
    for (let flow = 0; flow < worth.length; flow++) worth[flow] = 0;
    for (let round = 0; round < rounds.length && contract.p[ELAPSED] >= 0; round++) {
      const before = staying;
      for (const exit of rounds[round]) {
        if (!applies(exit, contract)) continue;
        staying -= before * exit.share;
        if (exit.parts.length > 0) contract.findMultipliers();
        for (const part of exit.parts) this.payPart(contract, part, before * exit.share, onPayment);
      }
    }
    return Math.max(staying, 0);
  }

  private payPart(
    { program, model, multipliers, p }: Contract,
    part: number,
    share: number,
    onPayment?: (flow: number, amount: number, delay: number) => void,
  ): void {
    const { flow, unit } = program.parts[part];
    const payment = program.units[unit];
    if (payment.kind !== "exit" || !payment.states.includes(stateOf(program, p))) return;
    const { money } = model;
    const elapsed = p[ELAPSED];
    // The limit from the left, except at issue, where K and J are 0.
    const inside = elapsed > 2 * INSTANT ? elapsed - 2 * INSTANT : 2 * INSTANT;
    let amount = 0;
    let date = elapsed;
    try {
      p[FREQUENCY] = checkedFrequency(payment.frequency.run(p, elapsed, inside, money));
      amount = share * multipliers[part] * payment.amount.run(p, elapsed, inside, money);
      if (amount !== 0) date = payment.time.run(p, elapsed, inside, money);
      if (!Number.isFinite(amount + date)) throw notFinite();
    } catch (error) {
      blameFlow(error, { ...payment, flow: program.flows[flow].name }, "", elapsed, inside);
    }
    if (amount === 0) return;
    if (date < elapsed - INSTANT) refusePast(payment, date, elapsed);
    const time = money.fromIssue ? date : date - elapsed;
    this.worth[flow] += amount * money.discount(time, time) * model.fromOrigin(elapsed);
    onPayment?.(flow, amount, date - elapsed);
  }
}

function stateOf({ states }: Program, p: Float64Array): number {
  return states.length > 1 ? p[STATE] : 0;
}

function applies({ decrement, acts }: Exit, { program, model, p }: Contract): boolean {
  try {
    const until = decrement.until(p, 0, 0, model.money);
    if (Number.isNaN(until)) throw notFinite();
    return (
      p[ELAPSED] < until - INSTANT && (acts === undefined || Boolean(acts[stateOf(program, p)](p, 0, 0, model.money)))
    );
  } catch (error) {
    return blame(error, `The decrement \`${decrement.name}\``, decrement.place);
  }
}
