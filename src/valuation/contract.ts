// A policy's mean is Σ over flows of sign × Σ over the flow's parts of multiplier × the mean of the part's unit.
import type { Assumptions, PremiumName, Program } from "../compiler/program.js";
import { ELAPSED, GROSS_PREMIUM, NET_PREMIUM, PREMIUM } from "../compiler/slots.js";
import { Variants } from "../compiler/variants.js";
import { type Diagnostic, warning } from "../diagnostics/diagnostic.js";
import { blame, notFinite } from "../diagnostics/fault.js";
import { Inputs } from "../model/inputs.js";
import { type Approximator, Model } from "../model/model.js";
import type { MomentsOf } from "../model/reserve.js";
import type { TupleCache } from "../numerics/tuple-cache.js";
import { SIGNS } from "../product/product.js";
import { type PercentileSolver, Pricer } from "./premium.js";

export interface ContractOptions {
  readonly pricing?: Assumptions;
  /** The product with the pricing basis's tables, where those differ from the valuation basis's. */
  readonly pricingProgram?: Program;
  readonly approximator?: Approximator;
  /** Needed only by a product with a percentile premium. */
  readonly percentile?: PercentileSolver;
  /** Tabulates a product's `reserves`. Without it, each time at which one is read takes a pass. */
  readonly momentsOf?: MomentsOf;
}

/** A product with its valuation and pricing bases, to be given one policy after another. */
export class Contract {
  readonly program: Program;
  readonly inputs: Inputs;
  /** The model of the current policy. Where a basis chooses its rates `by` a parameter, each choice has its own. */
  model: Model;
  /** The current policy, with its defaults and the premiums that its flows read. */
  p: Float64Array;
  /** After `mean`: each part's multiplier, and each flow's mean without its section's sign. */
  readonly multipliers: Float64Array;
  readonly flowMeans: Float64Array;
  /** Each kind once. */
  readonly warnings: Diagnostic[] = [];
  readonly usesPremium: boolean;
  /** Each flow's sign in the present value. */
  readonly signs: Float64Array;
  private pricer: Pricer;
  private readonly pricingProgram: Program;
  private readonly variants: Variants | undefined;
  private readonly pricingVariants: Variants | undefined;
  private readonly models = new Map<Assumptions, Model>();
  private readonly pricers = new Map<Assumptions, Pricer>();
  private readonly approximator: Approximator | undefined;
  private readonly momentsOf: MomentsOf | undefined;
  private readonly percentile: PercentileSolver | undefined;
  private readonly defaults: Float64Array;
  /** Absent without a pricing basis. */
  private readonly pricingDefaults: Float64Array | undefined;
  private readonly flowsRead: Readonly<Record<PremiumName, boolean>>;
  private readonly ruleReads: Readonly<Record<PremiumName, boolean>>;
  /** Each part's unit, and where each flow's parts end. */
  private readonly unitOf: Int32Array;
  private readonly partsAfter: Int32Array;
  private given: Float64Array;
  private priced = false;
  private warnedOfPricing = false;

  constructor(
    program: Program,
    basis: Assumptions,
    { pricing, pricingProgram = program, approximator, percentile, momentsOf }: ContractOptions = {},
  ) {
    const warn = (diagnostic: Diagnostic): void => this.warn(diagnostic);
    const reading = (names: readonly PremiumName[]): Record<PremiumName, boolean> => ({
      premium: names.includes("premium"),
      net_premium: names.includes("net_premium"),
      gross_premium: names.includes("gross_premium"),
    });
    const read = program.flows.flatMap(({ premiums }) => premiums);
    this.program = program;
    this.inputs = new Inputs(program, pricing ? [basis, pricing] : [basis], warn);
    this.approximator = approximator;
    this.momentsOf = momentsOf;
    this.model = this.modelOn(basis);
    this.usesPremium = read.length > 0 || program.premium !== undefined || program.rulesReadPremium;
    const priced = (this.usesPremium && pricing) || basis;
    this.pricingProgram = priced === basis ? program : pricingProgram;
    this.pricer = new Pricer(this.modelOn(priced, this.pricingProgram));
    this.variants = this.variantsOf(basis);
    this.pricingVariants = priced === basis ? this.variants : this.variantsOf(priced);
    this.percentile = percentile;
    this.defaults = this.inputs.defaultsOn(basis);
    this.pricingDefaults = pricing && this.inputs.defaultsOn(pricing);
    this.flowsRead = reading(read);
    this.ruleReads = reading(program.premium?.kind === "formula" ? program.premium.reads : []);
    this.signs = Float64Array.from(program.flows, ({ section }) => SIGNS[section]);
    this.unitOf = Int32Array.from(program.parts, ({ unit }) => unit);
    this.partsAfter = Int32Array.from(program.flows, (_, at) => program.parts.filter(({ flow }) => flow <= at).length);
    this.p = this.inputs.blank();
    this.given = this.inputs.blank();
    this.multipliers = new Float64Array(program.parts.length);
    this.flowMeans = new Float64Array(program.flows.length);
  }

  /** Makes this the current policy. NaN in `given` means "not given". */
  take(given: Float64Array): void {
    this.resolve(given, this.p);
    this.selectPolicy(given, this.p);
  }

  /** The first half of `take`, which may be done for several policies ahead. */
  resolve(given: Float64Array, p: Float64Array): void {
    this.inputs.resolve(given, this.defaults, p);
  }

  selectPolicy(given: Float64Array, p: Float64Array): void {
    const { flowsRead } = this;
    this.p = p;
    if (this.variants) this.model = this.modelOn(this.variants.of(p));
    if (!this.usesPremium) return;
    this.given = given;
    this.priced = false;
    if (flowsRead.net_premium) p[NET_PREMIUM] = this.net();
    if (flowsRead.gross_premium) p[GROSS_PREMIUM] = this.gross();
    p[PREMIUM] = Number.isNaN(given[PREMIUM]) ? this.charged() : given[PREMIUM];
    if (this.priced && p[ELAPSED] > 0 && !this.pricingDefaults && !this.warnedOfPricing) this.warnOfPricing();
  }

  /** The current policy's expected present value. */
  mean(): number {
    const { model, multipliers, flowMeans, signs, unitOf, partsAfter, p } = this;
    const means = model.meansOf(p);
    model.multiply(this.program.multipliers, p, means, multipliers);
    const { rows } = model.means;
    let epv = 0;
    for (let flow = 0, part = 0; flow < flowMeans.length; flow++) {
      let mean = 0;
      for (const after = partsAfter[flow]; part < after; part++) mean += multipliers[part] * rows[means + unitOf[part]];
      flowMeans[flow] = mean;
      epv += signs[flow] * mean;
    }
    if (!Number.isFinite(epv)) blame(notFinite(), "The present value", this.program.place);
    return epv;
  }

  /** Writes the current policy's `multipliers`, without its mean where that is not needed. */
  findMultipliers(): void {
    if (!this.model.multiplyAll(this.program.multipliers, this.p, this.multipliers)) this.mean();
  }

  /** Whether a policy's shape is known before its premium, which is given or is a formula that solves nothing. */
  isDirect(premiumIsAlwaysGiven: boolean): boolean {
    const { flowsRead, ruleReads, model, pricingDefaults } = this;
    const solves = (premiumIsAlwaysGiven ? [flowsRead] : [flowsRead, ruleReads]).some(
      (reads) => reads.net_premium || reads.gross_premium,
    );
    if (this.variants) return false;
    return (
      !this.usesPremium || !(solves || (pricingDefaults && !premiumIsAlwaysGiven) || model.shape.includes(PREMIUM))
    );
  }

  /** What has been worked out for the shapes met so far. */
  get caches(): TupleCache[] {
    if (this.variants || this.pricingVariants) return [];
    return [...new Set([this.model.means, this.pricer.model.means])];
  }

  net(): number {
    return this.pricerForPolicy().net();
  }

  gross(): number {
    return this.pricerForPolicy().gross();
  }

  warn(diagnostic: Diagnostic): void {
    if (!this.warnings.some(({ message }) => message === diagnostic.message)) this.warnings.push(diagnostic);
  }

  private charged(): number {
    const rule = this.pricer.model.program.premium;
    if (!rule) return this.gross();
    const formula = rule.kind === "formula";
    const reads = formula ? this.ruleReads : this.flowsRead;
    const net = reads.net_premium ? this.net() : Number.NaN;
    const gross = reads.gross_premium ? this.gross() : Number.NaN;
    // A formula that solves nothing, on one basis, needs no copy of the policy.
    const p = formula && !this.priced && !this.pricingDefaults ? this.p : this.pricerForPolicy().p;
    p[NET_PREMIUM] = net;
    p[GROSS_PREMIUM] = gross;
    if (!formula) return this.percentile?.(this.pricer, rule) ?? Number.NaN;
    try {
      const premium = rule.run(p, 0, 0, this.pricer.model.money);
      if (!Number.isFinite(premium)) throw notFinite();
      return premium;
    } catch (error) {
      return blame(error, "The `premium`", rule.place);
    }
  }

  private pricerForPolicy(): Pricer {
    if (this.priced) return this.pricer;
    const { p } = this.pricer;
    this.inputs.resolveAtIssue(this.given, this.pricingDefaults ?? this.defaults, p);
    if (this.pricingVariants) {
      const assumptions = this.pricingVariants.of(p);
      this.pricer = this.pricers.get(assumptions) ?? new Pricer(this.modelOn(assumptions, this.pricingProgram));
      this.pricers.set(assumptions, this.pricer);
      this.pricer.p.set(p);
    }
    this.pricer.restart();
    this.priced = true;
    return this.pricer;
  }

  private modelOn(assumptions: Assumptions, program = this.program): Model {
    const known = this.models.get(assumptions);
    if (known) return known;
    const model = new Model(
      program,
      assumptions,
      this.inputs,
      (diagnostic) => this.warn(diagnostic),
      this.approximator,
      this.momentsOf,
    );
    this.models.set(assumptions, model);
    return model;
  }

  variantsOf(basis: Assumptions): Variants | undefined {
    const { series = [], decrements } = this.program;
    const uses = (kind: string, name: string): boolean =>
      kind === "index" ? series.includes(name) : decrements.some((own) => own.name === name);
    return basis.unresolved && new Variants(basis, (name) => this.inputs.slotOf(name), uses);
  }

  private warnOfPricing(): void {
    this.warnedOfPricing = true;
    const message = "The premium of a policy already in force was solved on the valuation basis.";
    this.warn(
      warning(
        "premium-on-valuation-basis",
        message,
        "Give the `premium` that is charged, or the `pricing` basis.",
        this.program.place,
      ),
    );
  }
}
