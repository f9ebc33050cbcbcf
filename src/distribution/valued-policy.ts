import { type Discounting, discountTo } from "../basis/discounting.js";
import type { Life } from "../basis/life.js";
import { ELAPSED } from "../compiler/slots.js";
import { refuse } from "../diagnostics/error.js";
import type { Model } from "../model/model.js";
import type { InstalmentPlan } from "../model/payments/instalment-plan.js";
import type { Profile } from "../model/payments/profile.js";
import { type Section, SIGNS } from "../product/product.js";

/** One policy with each flow as a weighted sum of the units. Every figure other than a mean starts from this. */
export interface ValuedPolicy {
  readonly model: Model;
  /** The policy, with its premiums. */
  readonly p: Float64Array;
  readonly elapsed: number;
  /** Its survival and exits. Only a product on one life has them. */
  life(): Life;
  readonly patterns: readonly (InstalmentPlan | Profile)[];
  /** Each flow, without its section's sign, as a multiple of each unit. */
  readonly flows: readonly {
    readonly name: string;
    readonly section: Section;
    readonly unitWeights: readonly number[];
  }[];
}

/** How much of each section to count. One that is left out counts for nothing. */
type Shares = Readonly<Partial<Record<Section, number>>>;

/** `policy` must have its premiums. */
export function valuedPolicy(model: Model, policy: Float64Array): ValuedPolicy {
  const { program } = model;
  const p = policy.slice();
  const multipliers = new Float64Array(program.parts.length);
  model.multiply(program.multipliers, p, model.meansOf(p), multipliers);
  const flows = program.flows.map(({ name, section }) => ({ name, section, unitWeights: program.units.map(() => 0) }));
  program.parts.forEach(({ flow, unit }, part) => {
    flows[flow].unitWeights[unit] += multipliers[part];
  });
  let known: Life | undefined;
  const life = (): Life => {
    if (program.kind !== "life") {
      refuse(
        "needs-one-life",
        `That is given only for one life, and this product has \`${program.kind}\`.`,
        "Ask for means alone (`--mean-only`, `variance: false`).",
        program.place,
      );
    }
    known ??= model.lifeOf(p);
    return known;
  };
  return {
    model,
    p,
    elapsed: p[ELAPSED],
    life,
    patterns: program.units.map((_, unit) => model.pattern(unit, p)),
    flows,
  };
}

/** The present value of these flows as a multiple of each unit. By default it is benefits + expenses - premiums. */
export function totalWeights(flows: ValuedPolicy["flows"], width: number, shares: Shares = SIGNS): number[] {
  return Array.from({ length: width }, (_, unit) =>
    flows.reduce((sum, { section, unitWeights }) => sum + (shares[section] ?? 0) * unitWeights[unit], 0),
  );
}

/** `totalWeights` of all of a policy's flows. */
export function unitWeightsOf({ flows, patterns }: ValuedPolicy, shares?: Shares): number[] {
  return totalWeights(flows, patterns.length, shares);
}

/** The discount factor from a policy time to the valuation date, by default at the basis's interest. */
export function discountOf({ model, elapsed }: ValuedPolicy, time: number, money: Discounting = model.money): number {
  return discountTo(money, elapsed, time);
}
