import type { Basis } from "../basis/basis.js";
import { compileBasis } from "../compiler/compile-basis.js";
import { compileProduct } from "../compiler/compile-product.js";
import { PREMIUM } from "../compiler/slots.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { TupleCache } from "../numerics/tuple-cache.js";
import type { Product } from "../product/product.js";
import { Contract } from "./contract.js";
import type { Field } from "./inputs.js";
import { Covariances } from "./outcomes/covariances.js";
import { percentilePremium } from "./percentile-premium.js";
import { BookCashFlows } from "./projection/book-cash-flows.js";

export interface ValuerOptions {
  readonly pricing?: Basis;
  /** Paths into a Result, such as `flows.death.epv`. Nothing else is computed. */
  readonly results: readonly string[];
}

/** The most policies that a Valuer takes at once. */
export const BLOCK = 128;

/** Values one policy after another, keeping what they share. A policy's figures never depend on those before it. */
export class Valuer {
  /** The product's parameters, then the names that only a basis reads. */
  readonly parameters: readonly Field[];
  /** The caller writes up to BLOCK policies here, `stride` apart. NaN means "not given", and a text is its `textCode`. */
  readonly inputs: Float64Array;
  readonly stride: number;
  /** Whether the product has each of the results asked for. */
  readonly offers: readonly boolean[];
  /** For each policy in turn, one life's figures in the order asked; NaN where not offered. */
  readonly results: Float64Array;
  readonly warnings: readonly Diagnostic[];
  private readonly contract: Contract;
  /** The results other than `epv`, which is at `epvAt`. */
  private readonly others: { readonly at: number; readonly read: () => number }[] = [];
  private readonly epvAt: number;
  private readonly width: number;
  /** Each policy of the block, as given and with its defaults. */
  private readonly given: readonly Float64Array[];
  private readonly resolved: readonly Float64Array[];
  private readonly guesses = new Int32Array(BLOCK);
  private covariances: Covariances | undefined;
  private cashFlows: BookCashFlows | undefined;

  constructor(product: Product, basis: Basis, { pricing, results }: ValuerOptions) {
    const options = { pricing: pricing && compileBasis(pricing), percentile: percentilePremium };
    this.contract = new Contract(compileProduct(product), compileBasis(basis), options);
    this.parameters = this.contract.inputs.fields;
    const stride = this.contract.inputs.length;
    const policiesIn = (block: Float64Array): Float64Array[] =>
      Array.from({ length: BLOCK }, (_, policy) => block.subarray(policy * stride, (policy + 1) * stride));
    this.stride = stride;
    this.inputs = new Float64Array(BLOCK * stride).fill(Number.NaN);
    this.given = policiesIn(this.inputs);
    this.resolved = policiesIn(this.inputs.slice());
    this.width = results.length;
    this.warnings = this.contract.warnings;
    this.results = new Float64Array(BLOCK * results.length).fill(Number.NaN);
    this.epvAt = results.indexOf("epv");
    this.offers = results.map((path, at) => {
      const read = at === this.epvAt ? undefined : this.readerOf(path);
      if (read) this.others.push({ at, read });
      return at === this.epvAt || read !== undefined;
    });
  }

  get usesPremium(): boolean {
    return this.contract.usesPremium;
  }

  /** What has been worked out for the shapes met so far. */
  get caches(): TupleCache[] {
    return [...this.contract.caches, ...(this.covariances ? [this.covariances.cache] : [])];
  }

  /** Values the first `count` policies, or throws if any is bad. */
  compute(count = 1): void {
    const { contract, others, results, given, resolved, guesses, epvAt, width } = this;
    for (let policy = 0; policy < count; policy++) contract.resolve(given[policy], resolved[policy]);
    if (count > 1) contract.model.means.guess(resolved, count, guesses);
    for (let policy = 0; policy < count; policy++) {
      contract.turnTo(given[policy], resolved[policy]);
      const epv = contract.mean(guesses[policy]);
      if (epvAt >= 0) results[policy * width + epvAt] = epv;
      this.covariances?.take();
      for (let at = 0; at < others.length; at++) results[policy * width + others[at].at] = others[at].read();
    }
  }

  /** For the last policy computed: adds `weight` times each flow's expected payments to `into[flow][period from the valuation date]`. */
  addCashFlows(periodsPerYear: number, weight: number, into: number[][]): void {
    if (this.cashFlows?.frequency !== periodsPerYear) this.cashFlows = new BookCashFlows(this.contract, periodsPerYear);
    this.cashFlows.add(weight, into);
  }

  private readerOf(path: string): (() => number) | undefined {
    const { contract } = this;
    const [head, first, second, ...rest] = path.split(".");
    const flowOf = (name: string): number => contract.program.flows.findIndex((flow) => flow.name === name);
    if (rest.length > 0) return undefined;
    if (path === "epv") return () => contract.mean();
    if (first === undefined) return this.spreadReader(head, undefined);
    if (head === "premium" && contract.usesPremium && second === undefined) {
      if (first === "charged") return () => contract.p[PREMIUM];
      if (first === "net" || first === "gross") return () => contract[first]();
    }
    const flow = flowOf(first);
    if (flow < 0) return undefined;
    if (head === "flows") return second === "epv" ? () => contract.flowMeans[flow] : this.spreadReader(second, flow);
    const other = flowOf(second);
    if (head !== "covariance" || other < 0) return undefined;
    const covariances = this.keptCovariances();
    return () => covariances.between(flow, other);
  }

  private spreadReader(figure: string, flow: number | undefined): (() => number) | undefined {
    if (figure !== "variance" && figure !== "sd") return undefined;
    const covariances = this.keptCovariances();
    return figure === "sd" ? () => Math.sqrt(covariances.variance(flow)) : () => covariances.variance(flow);
  }

  private keptCovariances(): Covariances {
    this.covariances ??= new Covariances(this.contract);
    return this.covariances;
  }
}
