import type { Discounting } from "../basis/discounting.js";
import { link } from "../compiler/link.js";
import { PREMIUM } from "../compiler/slots.js";
import { unlessFaulty } from "../diagnostics/fault.js";
import type { Block } from "../numerics/block.js";
import { blockFinder } from "./block-finder.js";
import type { Contract } from "./contract.js";

type Loop = (count: number, rows: Float64Array, money: Discounting) => void;

/**
 * The means of a block's policies whose shapes have been met, by one loop written for the product. It does what
 * `Contract.mean` does, in the same order and so to the same bits, and leaves to it whatever is new or goes wrong.
 */
export class KnownShapes {
  private readonly means: Float64Array;
  private readonly find: (count: number) => number;
  private readonly loop: Loop;

  /** The contract must pass `isDirect`. */
  constructor(
    private readonly contract: Contract,
    given: Block,
    resolved: Block,
  ) {
    const { program, signs, usesPremium } = contract;
    this.means = new Float64Array(resolved.members.length);
    const starts = new Int32Array(resolved.members.length);
    this.find = blockFinder(contract.model.means, resolved, starts);
    const flows = program.flows.map((_, number) => {
      const parts = program.parts.flatMap(({ flow, unit }, part) =>
        flow === number ? [` + multipliers[${part}] * rows[start + ${unit}]`] : [],
      );
      return ` + ${signs[number]} * (0${parts.join("")})`;
    });
    const premium = `
      const charged = given[at * ${given.stride} + ${PREMIUM}];
      p[${PREMIUM}] = Number.isNaN(charged) ? formula(p, 0, 0, money) : charged;
      if (!Number.isFinite(p[${PREMIUM}])) continue;`;
    const source = `(count, rows, money) => {
      for (let at = 0; at < count; at++) {
        const p = policies[at];
        const start = starts[at];
        if (start < 0) continue;${usesPremium ? premium : ""}
        multiply(p, money, multipliers, -1);
        means[at] = 0${flows.join("")};
      }
    }`;
    const uses = {
      given: given.numbers,
      policies: resolved.members,
      starts,
      means: this.means,
      formula: program.premium?.kind === "formula" ? program.premium.run : () => Number.NaN,
      multiply: program.multipliers,
      multipliers: new Float64Array(program.parts.length),
    };
    this.loop = link(source, uses) as Loop;
  }

  /** For each policy: its expected present value, or no finite number. */
  compute(count: number): Float64Array {
    const { model } = this.contract;
    this.means.fill(Number.NaN);
    if (this.find(count) > 0) unlessFaulty(() => this.loop(count, model.means.rows, model.money));
    return this.means;
  }
}
