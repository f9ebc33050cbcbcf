import type { Basis } from "../basis/basis.js";
import { compileBasis } from "../compiler/compile-basis.js";
import { compileProduct } from "../compiler/compile-product.js";
import { productOn } from "../compiler/product-on.js";
import type { Program } from "../compiler/program.js";
import { PREMIUM } from "../compiler/slots.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Field } from "../model/inputs.js";
import { Block } from "../numerics/block.js";
import type { TupleCache } from "../numerics/tuple-cache.js";
import type { Product } from "../product/product.js";
import { BookCashFlows } from "./book-cash-flows.js";
import { Contract } from "./contract.js";
import { Covariances } from "./covariances.js";
import { KnownShapes } from "./known-shapes.js";
import { momentsOf } from "./moments.js";
import { type ParameterShock, ParameterShocks } from "./parameter-shocks.js";
import { PolicyPaths } from "./paths/policy-paths.js";
import { percentilePremium } from "./percentile-premium.js";

interface ValuerOptions {
  readonly pricing?: Basis;
  /** Paths into a Result, such as `flows.death.epv`. Nothing else is computed. */
  readonly results: readonly string[];
  /** The unshocked valuer, which sets the premium. Where there is one, it must have computed the same block first. */
  readonly base?: Valuer;
  /** A valuer on the same assumptions, which must have computed the same block first. Its units' means are reused. */
  readonly alike?: Valuer;
  /** A scenario's changes to each policy's parameters, step by step. They do not touch its premium. */
  readonly parameters?: readonly (readonly ParameterShock[])[];
}

/** The figures of a block of policies, for one life each. */
export interface BlockFigures {
  /** For each policy in turn, in the order asked; NaN where not offered. */
  readonly results: Float64Array;
  /** Each policy's expected present value, whether or not that was asked for. */
  readonly epvs: Float64Array;
  /** On paths: each policy's means on each. Its variances in `results` are then the means of those within a path. */
  readonly onPaths?: Pick<PolicyPaths, "of">;
  compute(count: number): void;
  /** The contract whose assumptions gave a policy's figures, with that policy selected. */
  contractOf(policy: number): Contract;
  addCashFlows(periodsPerYear: number, weight: number, into: number[][], policy: number): void;
}

/** The most policies that a Valuer takes at once. */
export const BLOCK = 128;

/** Values one policy after another, keeping what they share. A policy's figures never depend on those before it. */
export class Valuer implements BlockFigures {
  readonly program: Program;
  /** The results asked for. */
  readonly paths: readonly string[];
  readonly epvs = new Float64Array(BLOCK);
  /** The product's parameters, then the names that only a basis reads. */
  readonly parameters: readonly Field[];
  /** The caller writes up to BLOCK policies here. NaN means "not given", and a text is its `textCode`. */
  readonly inputs: Block;
  /** Whether the product has each of the results asked for. */
  readonly offers: readonly boolean[];
  readonly results: Float64Array;
  readonly warnings: readonly Diagnostic[];
  /** Whether `year` takes the fraction of the calendar year that has passed at issue. */
  readonly exactYear: boolean;
  readonly onPaths: PolicyPaths | undefined;
  private readonly contract: Contract;
  /** The results other than `epv`, which is at `epvAt`. */
  private readonly others: { readonly at: number; readonly read: () => number }[] = [];
  private readonly epvAt: number;
  private readonly width: number;
  /** The inputs with their defaults. */
  private readonly resolved: Block;
  /** Whether `epv` is the only result, and `KnownShapes` can give it. */
  private readonly isDirectMean: boolean;
  private readonly base: Valuer | undefined;
  private readonly alike: Valuer | undefined;
  /** For a valuer that is like this one: each policy's units' means, with NaN first where they were not kept. */
  private unitMeans: Block | undefined;
  private readonly shocks: ParameterShocks | undefined;
  private knownShapes: KnownShapes | undefined;
  private covariances: Covariances | undefined;
  private cashFlows: BookCashFlows | undefined;

  constructor(product: Product, basis: Basis, { pricing, results, base, alike, parameters = [] }: ValuerOptions) {
    const pricingProgram = pricing && compileProduct(productOn(product, pricing));
    const options = {
      pricing: pricing && compileBasis(pricing),
      pricingProgram,
      percentile: percentilePremium,
      momentsOf,
    };
    this.contract = new Contract(compileProduct(productOn(product, basis)), compileBasis(basis), options);
    this.program = this.contract.program;
    this.paths = results;
    this.base = this.contract.usesPremium ? base : undefined;
    this.alike = alike;
    alike?.keepUnitMeans();
    this.shocks = parameters.flat().length > 0 ? new ParameterShocks(this.contract, parameters) : undefined;
    this.exactYear = this.contract.inputs.exactYear;
    this.parameters = this.contract.inputs.fields;
    this.inputs = new Block(BLOCK, this.contract.inputs.length);
    this.resolved = new Block(BLOCK, this.contract.inputs.length);
    this.width = results.length;
    this.warnings = this.contract.warnings;
    this.results = new Float64Array(BLOCK * results.length).fill(Number.NaN);
    this.epvAt = results.indexOf("epv");
    this.offers = results.map((path, at) => {
      const read = at === this.epvAt ? undefined : this.readerOf(path);
      if (read) this.others.push({ at, read });
      return at === this.epvAt || read !== undefined;
    });
    const { acrossPaths } = this.contract.model;
    this.onPaths = acrossPaths && new PolicyPaths(acrossPaths.paths, results);
    this.isDirectMean =
      !acrossPaths && results.length === 1 && this.epvAt === 0 && this.contract.isDirect(base !== undefined);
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
    const { contract, others, results, epvAt, width } = this;
    const given = this.inputs.members;
    const resolved = this.resolved.members;
    for (let policy = 0; policy < count; policy++) contract.resolve(given[policy], resolved[policy]);
    const { base, alike, shocks, epvs, unitMeans } = this;
    unitMeans?.numbers.fill(Number.NaN);
    for (let policy = 0; shocks && policy < count; policy++) shocks.apply(given[policy], resolved[policy]);
    for (let policy = 0; base && policy < count; policy++)
      given[policy][PREMIUM] = base.resolved.members[policy][PREMIUM];
    const known = count > 1 && this.isDirectMean ? this.keptShapes().compute(count) : undefined;
    for (let policy = 0; policy < count; policy++) {
      if (known !== undefined && Number.isFinite(known[policy])) {
        results[policy] = epvs[policy] = known[policy];
        continue;
      }
      contract.selectPolicy(given[policy], resolved[policy]);
      if (alike?.unitMeans)
        contract.model.adoptMeans(resolved[policy], alike.resolved.members[policy], alike.unitMeans.members[policy]);
      const epv = contract.mean();
      epvs[policy] = epv;
      if (unitMeans) contract.model.copyMeans(resolved[policy], unitMeans.members[policy]);
      if (epvAt >= 0) results[policy * width + epvAt] = epv;
      this.onPaths?.take(policy, contract);
      this.covariances?.take();
      for (let at = 0; at < others.length; at++) results[policy * width + others[at].at] = others[at].read();
    }
  }

  /** For a policy of the block last computed: adds `weight` times each flow's expected payments to `into[flow][period from the valuation date]`. */
  addCashFlows(periodsPerYear: number, weight: number, into: number[][], policy = 0): void {
    if (this.cashFlows?.frequency !== periodsPerYear) this.cashFlows = new BookCashFlows(this.contract, periodsPerYear);
    this.contractOf(policy).findMultipliers();
    this.cashFlows.add(weight, into);
  }

  /** The contract, with one policy of the block last computed selected. */
  contractOf(policy: number): Contract {
    this.contract.selectPolicy(this.inputs.members[policy], this.resolved.members[policy]);
    return this.contract;
  }

  private readerOf(path: string): (() => number) | undefined {
    const { contract } = this;
    const [head, first, second, ...rest] = path.split(".");
    const flowOf = (name: string): number => contract.program.flows.findIndex((flow) => flow.name === name);
    if (rest.length > 0) return undefined;
    if (first === undefined) return this.spreadReader(head, undefined);
    if (head === "premium" && contract.usesPremium && second === undefined) {
      if (first === "charged") return () => contract.p[PREMIUM];
      if (first === "net" || first === "gross") return () => contract[first]();
    }
    const reserve =
      head === "reserves" && second === undefined
        ? contract.program.reserves.findIndex(({ name }) => name === first)
        : -1;
    if (reserve >= 0) return () => contract.model.reserves[reserve].now(contract.p);
    const flow = flowOf(first);
    if (flow < 0) return undefined;
    if (head === "flows") return second === "epv" ? () => contract.flowMeans[flow] : this.spreadReader(second, flow);
    const other = flowOf(second);
    if (head !== "covariance" || other < 0) return undefined;
    return this.keptCovariances().readerOf(flow, other);
  }

  private spreadReader(figure: string, flow: number | undefined): (() => number) | undefined {
    if (figure !== "variance" && figure !== "sd") return undefined;
    const variance = this.keptCovariances().readerOf(flow, flow);
    return figure === "sd" ? () => Math.sqrt(variance()) : variance;
  }

  private keepUnitMeans(): void {
    this.unitMeans ??= new Block(BLOCK, this.program.units.length);
  }

  private keptShapes(): KnownShapes {
    this.knownShapes ??= new KnownShapes(this.contract, this.inputs, this.resolved);
    return this.knownShapes;
  }

  private keptCovariances(): Covariances {
    this.covariances ??= new Covariances(this.contract);
    return this.covariances;
  }
}
