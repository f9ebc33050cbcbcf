// A module for any product and basis: their passes and compiled data, and `value` through the library's own Contract.
import type { Assumptions, Program, Scope } from "../compiler/program.js";
import { Variants } from "../compiler/variants.js";
import { refuse } from "../diagnostics/error.js";
import { Inputs } from "../model/inputs.js";
import type { Contract } from "../valuation/contract.js";
import { holdingsOf } from "./holdings.js";
import { Code, Literals } from "./literals.js";
import { PassPrinter } from "./passes.js";
import { section } from "./quoting.js";
import type { Standalone } from "./standalone.js";
import { VALUE_COMMENT } from "./types.js";
import type { Compiler } from "./typescript.js";
import type { Holdings } from "./values.js";

const PASSES = `A pass follows one policy through time, and adds each of its payments' expected present value to \`means\`.
It reads the policy from the array \`p\`. These are the very loops that curtate generates for this product and basis.`;

const KERNELS = `Each formula is a kernel, \`run\`, which reads the policy from the array \`p\` and the interest from \`money\`.
Steps, such as K and comparisons, are decided at the time \`inside\`, and the rest is evaluated at \`t\`. A \`tree\` is the
same formula as data, from which the engine finds where it jumps, bends and ends. Each flow is a sum of \`parts\`, and
each part is one of the \`multipliers\` times one of the \`units\`. A choice of text is held as a number that stands for it.`;

/** A module's own text, and the objects that it will hold. */
export interface Parts {
  readonly parts: readonly string[];
  readonly holdings: Holdings;
}

export function generalParts(ts: Compiler, contract: Contract, compiled: Standalone): Parts {
  const { program, basis, pricing, pricingProgram = program } = compiled;
  const passes = new PassPrinter(ts);
  const literals = new Literals(ts);
  const makers: string[] = [];
  // A product's passes are added before it is printed, since a pass may give a table its number.
  passes.addAll(program, basis, contract.inputs, contract.variantsOf(basis));
  if (pricing && contract.usesPremium)
    passes.addAll(pricingProgram, pricing, contract.inputs, contract.variantsOf(pricing));

  /** Each prints a function that makes its argument, and gives the call of it. */
  const made = (name: string, type: "Program" | "Assumptions", scope: Scope): string => {
    makers.push(literals.maker(name, type, scope));
    return `${name}()`;
  };
  const madeProduct = (name: string, own: Program): string => {
    const reserves = own.reserves.map((reserve, at) => {
      const label = `${name}Reserve${at + 1}`;
      const assumptions: Assumptions = { ...reserve.assumptions, variant: label };
      const inputs = new Inputs(reserve.program, [assumptions]);
      const variants = new Variants(
        assumptions,
        (input) => inputs.slotOf(input),
        () => false,
      );
      passes.addAll(reserve.program, assumptions, inputs, variants);
      return {
        ...reserve,
        program: new Code(madeProduct(label, reserve.program)),
        assumptions: new Code(made(`${label}Basis`, "Assumptions", assumptions)),
      };
    });
    return made(name, "Program", { ...own, reserves, forwardPass: new Code("passFor") } as Scope);
  };

  const parts = [`program: ${madeProduct("theProduct", program)}`, `basis: ${made("theBasis", "Assumptions", basis)}`];
  if (pricing) parts.push(`pricing: ${made("thePricingBasis", "Assumptions", pricing)}`);
  if (pricingProgram !== program) parts.push(`pricingProgram: ${madeProduct("thePricedProduct", pricingProgram)}`);
  if (program.premium?.kind === "percentile") {
    if (program.kind !== "life") {
      const message = `A \`no_loss\` premium cannot be emitted for a product with \`${program.kind}\`: a module finds variances only for one life.`;
      const hint = "Take `no_loss` out, and give the module the `premium` that `curtate value` finds.";
      refuse("not-emitted", message, hint, program.premium.place);
    }
    parts.push("percentile: percentilePremiumOfOneLife");
  }
  const { constants } = literals;
  const text = [
    `let compiled: Standalone | undefined;

${VALUE_COMMENT}
export function value(inputs: PolicyInputs): PolicyValue {
  compiled ??= { ${parts.join(", ")} };
  return valueStandalone(compiled, inputs) as PolicyValue;
}
`,
    section("The passes", PASSES),
    passes.text(),
    section("The product and the basis, compiled", KERNELS),
    ...makers,
    ...(constants.size > 0 ? [section("Tables", "NaN marks an empty cell."), ...constants.values()] : []),
  ];
  return { parts: text, holdings: holdingsOf(contract, passes) };
}
