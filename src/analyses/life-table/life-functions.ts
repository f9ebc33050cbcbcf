import type { Basis } from "../../basis/basis.js";
import type { Survival } from "../../basis/survival.js";
import { FIRST_PARAMETER } from "../../compiler/slots.js";
import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import { attempt } from "../../diagnostics/error.js";
import { outcomesOf } from "../../distribution/extent.js";
import { valuedPolicy } from "../../distribution/valued-policy.js";
import { Variable } from "../../distribution/variable.js";
import { chooseMortality, type SingleMortality } from "../../model/mortality/mortality.js";
import type { Contract } from "../../valuation/contract.js";
import { conventionsOf } from "../../valuation/conventions.js";
import { inputsFrom } from "../../valuation/options.js";
import { parseProduct } from "../../valuation/parse-documents.js";
import { price } from "../../valuation/price.js";
import type { Conventions, PolicyOptions } from "../../valuation/result.js";

/** A column of a life table, as a flow that starts at the valuation date. */
interface Definition {
  readonly name: string;
  readonly flow: string;
  readonly interest?: false;
  readonly power?: 2;
}

const FILE = "(life table)";
const YEAR_END = "discount: v^(K + 1)";
const YEARLY: readonly Definition[] = [
  { name: "q", flow: `when: T < elapsed + 1, benefit: 1, ${YEAR_END}`, interest: false },
  { name: "e", flow: "per_year: 1, timing: immediate", interest: false },
  { name: "e_complete", flow: "per_year: 1, timing: continuous", interest: false },
  { name: "a_due", flow: "per_year: 1" },
  { name: "A", flow: `benefit: 1, ${YEAR_END}` },
  { name: "2A", flow: `benefit: 1, ${YEAR_END}`, power: 2 },
  { name: "IA", flow: `benefit: K + 1 - elapsed, ${YEAR_END}` },
  { name: "Ia_due", flow: "per_year: k + 1 - elapsed" },
];

/** The functions of a life table. Each is a product, so that the table and `value` cannot disagree. */
export class LifeFunctions {
  private readonly columns: readonly (Definition & { readonly contract: Contract })[];
  private readonly gaps = new Map<string, { fault: Diagnostic; names: Set<string> }>();

  private constructor(columns: LifeFunctions["columns"]) {
    this.columns = columns;
  }

  /** `terms` are those of the pure endowments, and `policy` is any with the parameters that will be used. */
  static async on(basis: Basis, terms: readonly number[], policy: PolicyOptions): Promise<LifeFunctions> {
    const atZeroInterest: Basis = { ...basis, interest: { kind: "flat", rate: 0 } };
    const endowments = terms.map(
      (n): Definition => ({
        name: `${n}E`,
        flow: `when: T >= elapsed + ${n}, benefit: 1, discount: v^(elapsed + ${n})`,
      }),
    );
    const columns = [...YEARLY, ...endowments].map(async (definition) => {
      const yaml = `product: column\nbenefits:\n  "${definition.name}": { ${definition.flow} }`;
      const product = await parseProduct(yaml, { name: FILE });
      const [{ contract }] = price([product], definition.interest === false ? atZeroInterest : basis, policy);
      return { ...definition, contract };
    });
    return new LifeFunctions(await Promise.all(columns));
  }

  /** The case of the basis that the parameters choose. It needs no age. */
  get mortality(): SingleMortality {
    const { model, inputs, p } = this.columns[0].contract;
    const read = model.assumptions.names.map((name) => p[inputs.slotOf(name)]);
    return chooseMortality(model.assumptions, Float64Array.of(...p.subarray(0, FIRST_PARAMETER), ...read));
  }

  conventions(policy: PolicyOptions): Conventions {
    const { model, p } = withPolicy(this.columns[0].contract, policy);
    // The q column needs only one year's rate, but it is at zero interest.
    const discounting = this.columns.find(({ interest }) => interest !== false)?.contract.model ?? model;
    return conventionsOf({ ...valuedPolicy(model, p), model: discounting }, policy, false);
  }

  /** The next call overwrites it. */
  survival(policy: PolicyOptions): Survival {
    const { model, p } = withPolicy(this.columns[0].contract, policy);
    return model.lifeOf(p).survival;
  }

  q(policy: PolicyOptions): number {
    return withPolicy(this.columns[0].contract, policy).mean();
  }

  /** Every function that has a value at `elapsed`. `warnings` says why any other has none. */
  at(policy: PolicyOptions): Record<string, number> {
    const figures: Record<string, number> = {};
    for (const { name, contract, power } of this.columns) {
      const outcome = attempt(() => momentOf(withPolicy(contract, policy), power));
      if ("value" in outcome) figures[name] = outcome.value;
      else {
        const gap = this.gaps.get(outcome.fault.code) ?? { fault: outcome.fault, names: new Set() };
        this.gaps.set(outcome.fault.code, { ...gap, names: gap.names.add(name) });
      }
    }
    return figures;
  }

  get warnings(): Diagnostic[] {
    const gaps = [...this.gaps.values()].map(({ fault, names }) => {
      const blank = `Some or all of ${[...names].join(", ")} are left blank.`;
      if (fault.file !== FILE) return { ...fault, severity: "warning" as const, message: `${blank} ${fault.message}` };
      const hint = "They need a higher rate of interest, or mortality that rises with age.";
      return warning(fault.code, `${blank} They are infinite, or too large to find.`, hint);
    });
    return [...this.columns.flatMap(({ contract }) => contract.warnings), ...gaps];
  }
}

function withPolicy(contract: Contract, policy: PolicyOptions): Contract {
  contract.take(inputsFrom(policy, contract.inputs));
  return contract;
}

function momentOf(contract: Contract, power: number | undefined): number {
  if (power === undefined) return contract.mean();
  const valued = valuedPolicy(contract.model, contract.p);
  return new Variable(outcomesOf(valued, power).outcomes, valued.flows[0].unitWeights).moment(power);
}
