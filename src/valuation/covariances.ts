import { blame, notFinite } from "../diagnostics/fault.js";
import { outcomesOf } from "../distribution/extent.js";
import { Variable } from "../distribution/moments.js";
import { valuedPolicy } from "../distribution/valued-policy.js";
import { TupleCache } from "../numerics/tuple-cache.js";
import { SIGNS } from "../product/product.js";
import type { Contract } from "./contract.js";

const NUMBERS_KEPT = 1 << 21;

/** The covariances between a product's units, kept for each shape, so a policy's variance is a small quadratic form. */
export class Covariances {
  private readonly contract: Contract;
  readonly cache: TupleCache;
  private readonly width: number;
  private readonly left: Float64Array;
  private readonly right: Float64Array;
  private start = 0;

  constructor(contract: Contract) {
    this.contract = contract;
    this.width = contract.program.units.length;
    const row = contract.model.shape.length + this.width ** 2;
    this.cache = new TupleCache(
      contract.model.shape,
      this.width ** 2,
      Math.min(1 << 17, Math.ceil(NUMBERS_KEPT / row)),
    );
    this.left = new Float64Array(this.width);
    this.right = new Float64Array(this.width);
  }

  /** Turns to the contract's current policy, once its mean is known. */
  take(): void {
    const { p, model, program } = this.contract;
    this.start = this.cache.find(p);
    if (this.start >= 0) return;
    const { outcomes } = outcomesOf(valuedPolicy(model, p), 2);
    const units = program.units.map(
      (_, unit) =>
        new Variable(
          outcomes,
          program.units.map((__, other) => (other === unit ? 1 : 0)),
        ),
    );
    const covariances = units.flatMap((unit) => units.map((other) => unit.covariance(other)));
    this.start = this.cache.add(p);
    this.cache.rows.set(covariances, this.start);
  }

  /** Of one flow, or of the whole present value. */
  variance(flow: number | undefined): number {
    return Math.max(0, this.between(flow, flow));
  }

  between(flow: number | undefined, other: number | undefined): number {
    const { left, right, width, start } = this;
    const { rows } = this.cache;
    this.load(flow, left);
    this.load(other, right);
    let sum = 0;
    for (let a = 0; a < width; a++)
      for (let b = 0; b < width; b++) sum += left[a] * right[b] * rows[start + a * width + b];
    return Number.isFinite(sum) ? sum : blame(notFinite(), "The variance", this.contract.program.place);
  }

  private load(only: number | undefined, into: Float64Array): void {
    const { program, multipliers } = this.contract;
    for (let unit = 0; unit < into.length; unit++) into[unit] = 0;
    for (let part = 0; part < multipliers.length; part++) {
      const { flow, unit } = program.parts[part];
      if (only === undefined) into[unit] += SIGNS[program.flows[flow].section] * multipliers[part];
      else if (only === flow) into[unit] += multipliers[part];
    }
  }
}
