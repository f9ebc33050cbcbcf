import type { Basis } from "../basis/basis.js";
import { compileBasis } from "../compiler/compile-basis.js";
import { compileProduct } from "../compiler/compile-product.js";
import { productOn } from "../compiler/product-on.js";
import type { Program, Scope } from "../compiler/program.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Product } from "../product/product.js";
import * as runtime from "../runtime/index.js";
import * as operations from "../runtime/operations.js";
import { Contract } from "../valuation/contract.js";
import { warningsOf } from "../valuation/priced.js";
import type { Engine } from "./declarations.js";
import { WIDTH, wrapped } from "./layout.js";
import { Code, Literals } from "./literals.js";
import { Passes } from "./passes.js";
import type { Standalone } from "./standalone.js";
import type { Compiler } from "./syntax.js";
import { commentText, docComment } from "./text.js";
import { inputsType, valueType } from "./types.js";

/** What a module is made from. */
export interface Emission {
  readonly product: Product;
  readonly basis: Basis;
  readonly pricing?: Basis;
  /** Of curtate. */
  readonly version: string;
  readonly sources: readonly Source[];
}

export interface Source {
  /** Such as `basis`, or `basis table`. */
  readonly role: string;
  readonly name: string;
  readonly sha256: string;
}

/** All that a module's own text may name, by file. Only what it does name is copied. */
const IMPORTS: Readonly<Record<string, readonly string[]>> = {
  "diagnostics/diagnostic": ["Diagnostic"],
  "diagnostics/error": ["CurtateError"],
  "runtime/operations": Object.keys(operations),
  "runtime/index": Object.keys(runtime),
  "runtime/lookup": ["Lookup"],
  "expression/tree": ["apply", "constant", "variable", "LookupTable"],
  "compiler/program": ["Assumptions", "Program"],
  "compiler/codegen/layout": ["ForwardPass", "Layout", "PassContext", "PassKind"],
  "valuation/percentile-premium": ["percentilePremium"],
  "emit/standalone": ["Standalone", "valueStandalone"],
};

const PASSES = `A pass follows one policy through time, and adds each of its payments' expected present value to \`means\`.
It reads the policy from the array \`p\`. These are the very loops that curtate generates for this product and basis.`;

const KERNELS = `Each formula is a kernel, \`run\`, which reads the policy from the array \`p\` and the interest from \`money\`.
Steps, such as K and comparisons, are decided at the time \`inside\`, and the rest is evaluated at \`t\`. A \`tree\` is the
same formula as data, from which the engine finds where it jumps, bends and ends. Each flow is a sum of \`parts\`, and
each part is one of the \`multipliers\` times one of the \`units\`. A choice of text is held as a number that stands for it.`;

const VALUE_COMMENT = `/**
 * Values one policy.
 * @throws {CurtateError} If an input is unknown, missing or out of range, or the policy cannot be valued on this basis.
 */`;

/** A TypeScript module that needs nothing else to value one product on one basis. */
export function emitModule(emission: Emission, engine: Engine): { text: string; warnings: Diagnostic[] } {
  const { product } = emission;
  const program = compileProduct(productOn(product, emission.basis));
  const pricingProgram = emission.pricing && compileProduct(productOn(product, emission.pricing));
  const basis = { ...compileBasis(emission.basis), variant: "basis" };
  const pricing = emission.pricing && { ...compileBasis(emission.pricing), variant: "pricing" };
  // A basis that cannot serve the product is refused here, and not at the first quote.
  const contract = new Contract(program, basis, { pricing, pricingProgram });
  const warnings = warningsOf([{ product, contract, premium: undefined }], emission.basis, {
    pricing: emission.pricing,
  });

  const { own, copied, files } = engine.complete(
    [
      ...Object.entries(IMPORTS).map(([file, names]) => `import { ${names.join(", ")} } from "./${file}.js";`),
      inputsType(contract, pricing ? [basis, pricing] : [basis]),
      valueType(product, contract),
      ...generalParts(engine.ts, contract, { program, basis, pricing, pricingProgram }),
      "export { CurtateError, type Diagnostic };",
    ].join("\n"),
  );
  if (files.includes("compiler/link.ts")) throw new TypeError("An emitted module would have to generate code.");
  const calls = section("What the code above calls", "These declarations are copied from curtate's source.");
  return { text: `${header(emission)}\n${wrapped(engine.ts, [own, calls, copied].join("\n"))}`, warnings };
}

/** `value` for any product and basis, through the library's own Contract. */
function generalParts(ts: Compiler, contract: Contract, compiled: Standalone): string[] {
  const { program, basis, pricing, pricingProgram = program } = compiled;
  // Passes come first, since printing one may give a table its number.
  const passes = new Passes(ts);
  passes.addAll(contract, program, basis);
  if (pricing && contract.usesPremium) passes.addAll(contract, pricingProgram, pricing);

  const literals = new Literals(ts);
  const productMaker = (name: string, own: Program): string =>
    literals.maker(name, "Program", { ...own, forwardPass: new Code("passFor") } as Scope);
  const parts = ["program: theProduct()", "basis: theBasis()"];
  const makers = [productMaker("theProduct", program), literals.maker("theBasis", "Assumptions", basis)];
  if (pricing) {
    parts.push("pricing: thePricingBasis()");
    makers.push(literals.maker("thePricingBasis", "Assumptions", pricing));
  }
  if (pricingProgram !== program) {
    parts.push("pricingProgram: thePricedProduct()");
    makers.push(productMaker("thePricedProduct", pricingProgram));
  }
  if (program.premium?.kind === "percentile") parts.push("percentile: percentilePremium");
  const { constants } = literals;
  return [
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
}

function header({ product, basis, pricing, version, sources }: Emission): string {
  const about = (role: string, document: Product | Basis | undefined): (string | undefined)[] => [
    document && `${role} \`${document.name}\`${document.title === undefined ? "" : `: ${document.title}`}`,
    document?.description,
  ];
  const width = Math.max(...sources.map(({ role }) => role.length));
  return [
    `// Generated by curtate ${version}. Do not edit it: change its sources, and run \`curtate emit\` again.`,
    "//",
    "// The SHA-256 of each source:",
    ...sources.map(({ role, name, sha256 }) => `//   ${role.padEnd(width)}  ${sha256}  ${commentText(name)}`),
    "",
    docComment([...about("Product", product), ...about("Basis", basis), ...about("Pricing basis", pricing)]),
  ].join("\n");
}

function section(title: string, note: string): string {
  return `// ${`=== ${title} `.padEnd(WIDTH - 3, "=")}\n${note.replace(/^/gm, "// ")}\n`;
}
