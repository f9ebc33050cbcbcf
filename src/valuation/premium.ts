// The equivalence principle: the premium P makes EPV(P) = benefits + expenses - premiums zero at issue. The net premium
// leaves out the expenses. Where EPV is linear in P, P = -EPV(0) / slope. Otherwise P is found by a search.
import type { CompiledPremium, Multipliers, PremiumName, Program } from "../compiler/program.js";
import { GROSS_PREMIUM, NET_PREMIUM, PREMIUM } from "../compiler/slots.js";
import { refuse } from "../diagnostics/error.js";
import type { Model } from "../model/model.js";
import { searchPremium } from "../model/search-premium.js";
import { SIGNS } from "../product/product.js";

type Balance = "net" | "gross";

/** Solves the equivalence principle at issue, on the pricing basis. */
export class Pricer {
  readonly model: Model;
  /** The policy being priced. */
  readonly p: Float64Array;
  private readonly signs: Readonly<Record<Balance, Float64Array>>;
  private readonly units: Int32Array;
  private readonly multipliers: Float64Array;
  /** Whether the flows in each balance read the other premium. */
  private readonly netNeedsGross: boolean;
  private readonly grossNeedsNet: boolean;
  /** A premium flow that reads the net or gross premium, where none reads `premium` itself. */
  private readonly misnamed: Program["flows"][number] | undefined;
  private knownNet = Number.NaN;
  private knownGross = Number.NaN;

  constructor(model: Model) {
    const { flows, parts } = model.program;
    const gross = Float64Array.from(parts, ({ flow }) => SIGNS[flows[flow].section]);
    const reads = (name: PremiumName, expenses: boolean): boolean =>
      flows.some(({ section, premiums }) => (expenses || section !== "expenses") && premiums.includes(name));
    this.model = model;
    this.p = model.inputs.blank();
    this.signs = { gross, net: gross.map((sign, part) => (flows[parts[part].flow].section === "expenses" ? 0 : sign)) };
    this.units = Int32Array.from(parts, ({ unit }) => unit);
    this.multipliers = new Float64Array(parts.length);
    const income = flows.filter(({ section, premiums }) => section === "premiums" && premiums.length > 0);
    this.misnamed = income.some(({ premiums }) => premiums.includes("premium")) ? undefined : income[0];
    this.netNeedsGross = reads("gross_premium", false);
    this.grossNeedsNet = reads("net_premium", true);
  }

  /** Forgets the last policy's premiums, once `p` holds another. */
  restart(): void {
    this.knownNet = this.knownGross = Number.NaN;
  }

  net(): number {
    if (Number.isNaN(this.knownNet)) {
      this.checkSolvable();
      // The expenses are left out, but are still evaluated, so they need some gross premium.
      this.p[GROSS_PREMIUM] = this.netNeedsGross ? this.gross() : 1;
      this.knownNet = this.solve("net", NET_PREMIUM);
    }
    return this.knownNet;
  }

  gross(): number {
    if (Number.isNaN(this.knownGross)) {
      this.checkSolvable();
      if (this.grossNeedsNet) this.p[NET_PREMIUM] = this.net();
      this.knownGross = this.solve("gross", GROSS_PREMIUM);
    }
    return this.knownGross;
  }

  private solve(balance: Balance, slot: number): number {
    const { p, model } = this;
    const { multipliers, netSlopes, grossSlopes } = model.program;
    const slopes = balance === "net" ? netSlopes : grossSlopes;
    if (!slopes) {
      const loss = (premium: number): number => {
        p[PREMIUM] = p[slot] = premium;
        return this.total(multipliers, model.meansOf(p), balance);
      };
      return searchPremium(loss) ?? this.refuseUnbalanced(balance);
    }
    p[PREMIUM] = p[slot] = 0;
    const means = model.meansOf(p);
    const outgo = this.total(multipliers, means, balance);
    const premium = outgo === 0 ? 0 : -outgo / this.total(slopes, means, balance);
    return premium >= 0 && premium < Infinity ? premium : this.refuseUnbalanced(balance);
  }

  private total(run: Multipliers, means: number, balance: Balance): number {
    const { multipliers, units, model } = this;
    const signs = balance === "net" ? this.signs.net : this.signs.gross;
    model.multiply(run, this.p, means, multipliers);
    const { rows } = model.means;
    let sum = 0;
    for (let part = 0; part < units.length; part++) sum += signs[part] * multipliers[part] * rows[means + units[part]];
    return sum;
  }

  private checkSolvable(): void {
    const { endsWhen } = this.model.program;
    if (endsWhen) {
      const message = "A premium cannot be solved for with `ends_when`, since several may balance the contract.";
      const hint = "Give the `premium` with each policy, or set it by an expression over parameters, tables and `x`.";
      refuse("premium-not-solvable", message, hint, endsWhen.place);
    }
    if (this.misnamed) {
      const message = `No flow under \`premiums\` reads \`premium\`, which is what \`${this.misnamed.premiums[0]}\` is solved from.`;
      const hint =
        "Write `premium` in the flow, and say what it is at the top of the product, as in `premium: 1.2 * net_premium`.";
      refuse("circular-premium", message, hint, this.misnamed.place);
    }
    if (!this.netNeedsGross || !this.grossNeedsNet) return;
    const message = "The net and gross premiums are circular: the flows make each depend on the other.";
    refuse("circular-premium", message, "Use `premium` in place of one of them.", this.model.program.place);
  }

  private refuseUnbalanced(balance: Balance): never {
    return refuse(
      "no-premium",
      `No ${balance} premium balances the contract: none of zero or more makes its expected present value zero.`,
      "Check that `premiums` uses `premium`, and that benefits and expenses take back less than all of it. Or give a `premium`.",
      this.model.program.place,
    );
  }
}

/** Finds a premium that the product's own `premium:` asks for in some other way than by a formula. */
export type PercentileSolver = (pricer: Pricer, rule: CompiledPremium & { kind: "percentile" }) => number;
