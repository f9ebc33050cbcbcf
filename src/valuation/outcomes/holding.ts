import type { Discounting } from "../../basis/discounting.js";
import { discount } from "../../compiler/operations.js";
import { ELAPSED } from "../../compiler/slots.js";
import { type Section, SIGNS } from "../../product/product.js";
import type { Model } from "../means/model.js";
import type { Schedule } from "../means/schedule.js";
import type { Insured } from "../policy/lives.js";

/** One policy, laid out for anything beyond its mean. It holds until its model next meets another life. */
export interface Holding {
  readonly model: Model;
  readonly insured: Insured;
  readonly elapsed: number;
  readonly schedules: readonly Schedule[];
  /** Each flow, without its section's sign, as a multiple of each unit. */
  readonly flows: readonly { readonly name: string; readonly section: Section; readonly loads: readonly number[] }[];
}

/** How much of each section to count. One that is left out counts for nothing. */
type Shares = Readonly<Partial<Record<Section, number>>>;

/** `p` must have its premiums. */
export function holdingOf(model: Model, p: Float64Array): Holding {
  const { program } = model;
  const multipliers = new Float64Array(program.parts.length);
  model.multiply(program.multipliers, p, model.meansOf(p), multipliers);
  const flows = program.flows.map(({ name, section }) => ({ name, section, loads: program.units.map(() => 0) }));
  program.parts.forEach(({ flow, unit }, part) => {
    flows[flow].loads[unit] += multipliers[part];
  });
  const schedules = program.units.map((_, unit) => model.schedule(unit, p));
  return { model, insured: model.lives.of(p), elapsed: p[ELAPSED], schedules, flows };
}

/** The present value of these flows as a multiple of each unit. By default it is benefits + expenses - premiums. */
export function totalLoads(flows: Holding["flows"], width: number, shares: Shares = SIGNS): number[] {
  return Array.from({ length: width }, (_, unit) =>
    flows.reduce((sum, { section, loads }) => sum + (shares[section] ?? 0) * loads[unit], 0),
  );
}

/** `totalLoads` of all of a policy's flows. */
export function loadsOf({ flows, schedules }: Holding, shares?: Shares): number[] {
  return totalLoads(flows, schedules.length, shares);
}

/** The discount factor from a policy time to the valuation date, by default at the basis's interest. */
export function discountOf({ model, elapsed }: Holding, time: number, money: Discounting = model.money): number {
  return discount(money, time - elapsed);
}
