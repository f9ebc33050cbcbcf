import type { Assumptions, Program } from "../compiler/program.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import { Contract, type ContractOptions } from "../valuation/contract.js";
import { checkPolicyOptions, inputsFrom } from "../valuation/options.js";
import { premiumsOf } from "../valuation/price.js";
import type { PolicyOptions } from "../valuation/result.js";

/** A product with its bases, compiled. */
export interface Standalone extends ContractOptions {
  readonly program: Program;
  readonly basis: Assumptions;
}

interface Means {
  readonly epv: number;
  readonly flows: Readonly<Record<string, { readonly epv: number }>>;
  readonly premium?: ReturnType<typeof premiumsOf>;
  readonly warnings: readonly Diagnostic[];
}

/** Each call has a contract of its own, so that its warnings are those of its policy alone. */
export function valueStandalone(standalone: Standalone, inputs: unknown): Means {
  const contract = new Contract(standalone.program, standalone.basis, standalone);
  contract.take(inputsFrom(policyFrom(inputs, contract), contract.inputs));
  const premium = contract.usesPremium ? premiumsOf(contract) : undefined;
  const epv = contract.mean();
  const flows = contract.program.flows.map(({ name }, at) => [name, { epv: contract.flowMeans[at] }]);
  return { epv, flows: Object.fromEntries(flows), ...(premium && { premium }), warnings: contract.warnings };
}

/** Reads a caller's inputs by name, once it has refused any that is not `known`. */
export function readerOf(inputs: unknown, known: readonly string[]): (name: string) => unknown {
  if (typeof inputs !== "object" || inputs === null || Array.isArray(inputs))
    refuse("bad-option", "There are no inputs.", "Give an object with at least the `age`, as in `{ age: 40 }`.");
  const stray = Object.keys(inputs).find((name) => !known.includes(name));
  if (stray !== undefined)
    refuse("unknown-input", `There is no input \`${stray}\`.`, suggest(stray, new Set(known), "inputs"));
  // An input may be a getter of the caller's class, but is never the `constructor` or `toString` that all objects have.
  return (name) => {
    const given: unknown = Reflect.get(inputs, name);
    return typeof given === "function" && name in Object.prototype ? undefined : given;
  };
}

/** Tells the parameters from the policy's other inputs. */
function policyFrom(inputs: unknown, contract: Contract): PolicyOptions {
  const fields = contract.inputs.fields.filter(({ isBuiltIn }) => !isBuiltIn);
  const names = fields.map(({ name }) => name);
  const own = ["age", "elapsed", "selected", "year", ...(contract.usesPremium ? ["premium"] : [])];
  const read = readerOf(inputs, [...own, ...names]);
  for (const { name, default: fallback, place } of fields.slice(0, contract.program.required)) {
    if ((read(name) ?? fallback) !== undefined) continue;
    refuse("missing-parameter", `The product needs a value for \`${name}\`.`, "Add it to the inputs.", place);
  }
  const pick = (keys: readonly string[]): object => Object.fromEntries(keys.map((key) => [key, read(key)]));
  const policy = { ...pick(own.filter((name) => !names.includes(name))), parameters: pick(names) } as PolicyOptions;
  checkPolicyOptions(policy, []);
  return policy;
}
