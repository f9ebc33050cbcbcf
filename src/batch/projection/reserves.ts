// Reserves at the valuation date, as present values on the reserving basis:
//   gross = benefits + expenses - premiums, and net = benefits - the net premium ratio × premiums.
import { netPremiumRatioOf } from "../../analyses/projection/net-premium.js";
import { ELAPSED } from "../../compiler/slots.js";
import type { Contract } from "../../valuation/contract.js";
import { BLOCK, type Valuer } from "../../valuation/valuer.js";

/** Finds a block's reserves at the valuation date. The reserving valuer must have computed the block. */
export class BlockReserves {
  private readonly net = new Float64Array(BLOCK);
  private readonly gross = new Float64Array(BLOCK);
  private readonly copiers = new Map<Valuer, Pick<Valuer, "compute">>();

  constructor(
    private readonly reserving: Valuer,
    private readonly results: readonly string[],
  ) {}

  compute(count: number): void {
    const { reserving } = this;
    const needsNet = this.results.includes("reserve.net");
    for (let policy = 0; policy < count; policy++) {
      const contract = reserving.contractOf(policy);
      const isIssued = contract.p[ELAPSED] >= 0;
      this.gross[policy] = isIssued ? reserving.epvs[policy] : 0;
      this.net[policy] = isIssued && needsNet ? netReserveOf(contract) : 0;
    }
  }

  /** The stage that then puts them among a valuer's results. */
  copierTo(valuer: Valuer): Pick<Valuer, "compute"> {
    const { results } = this;
    const columns = [
      { at: results.indexOf("reserve.net"), reserves: this.net },
      { at: results.indexOf("reserve.gross"), reserves: this.gross },
    ].filter(({ at }) => at >= 0);
    const copier = this.copiers.get(valuer) ?? {
      compute(count = 1): void {
        for (const { at, reserves } of columns)
          for (let policy = 0; policy < count; policy++)
            valuer.results[policy * results.length + at] = reserves[policy];
      },
    };
    this.copiers.set(valuer, copier);
    return copier;
  }
}

function netReserveOf(contract: Contract): number {
  const shares = { benefits: 1, premiums: -(netPremiumRatioOf(contract) ?? 0), expenses: 0 };
  contract.mean();
  return contract.program.flows.reduce((sum, { section }, flow) => sum + shares[section] * contract.flowMeans[flow], 0);
}
