import { type Command, InvalidArgumentError } from "commander";
import type { Basis } from "../../basis/basis.js";
import { compact } from "../../formats/documents/values.js";
import { basisFrom } from "../../node/load.js";
import { valuationDisk } from "../../node/valuation-files.js";
import type { PolicyOptions } from "../../valuation/result.js";
import { numberArgument } from "./arguments.js";
import { addBasisOptions, type BasisFlags, basisOf } from "./basis.js";
import { pricingOption } from "./shared.js";

export interface PolicyFlags extends BasisFlags {
  readonly age: number;
  readonly selected?: number;
  readonly year?: number;
  readonly elapsed?: number;
  readonly set?: Readonly<Record<string, string>>;
  readonly premium?: number;
  readonly pricing?: string;
  readonly path?: string;
}

/** The flags that name a basis and describe one policy. */
export function addPolicyOptions(command: Command): Command {
  addBasisOptions(command).optionsGroup("Policy:").requiredOption("--age <x>", "The age at issue", numberArgument);
  return addSetOption(command)
    .option("--selected <age>", "The age at selection (default: the age at issue)", numberArgument)
    .option("--year <year>", "The calendar year of issue, for improvement", numberArgument)
    .option("--elapsed <years>", "The policy time of the valuation date (default: 0)", numberArgument)
    .option("--premium <amount>", "The premium, in place of the product's own", numberArgument)
    .addOption(pricingOption())
    .option("--path <n>", "One of the basis's economic paths, to stand as a plain basis")
    .optionsGroup("Options:");
}

export function addSetOption(command: Command): Command {
  return command.option("--set <name=value>", "A parameter's value; repeat for each one", settingArgument);
}

/** Loads the bases that the flags name. `policy` holds only what was given. */
export async function policyOf(
  command: Command,
  files = valuationDisk,
): Promise<{ basis: Basis; policy: PolicyOptions }> {
  const { age, selected, year, elapsed, set, premium, pricing, path } = command.opts<PolicyFlags>();
  const basis = await basisOf(command, files);
  const pricingBasis = pricing === undefined ? undefined : await basisFrom(files, pricing);
  return {
    basis,
    policy: compact({ age, selected, year, elapsed, parameters: set, premium, pricing: pricingBasis, path }),
  };
}

function settingArgument(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [, name, value] = /^\s*([^=\s]+)\s*=\s*(.+?)\s*$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Write it as name=value, such as n=20.");
  if (/[,\s]\w+=/.test(value)) throw new InvalidArgumentError("Give each parameter its own --set.");
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`\`${name}\` is already set to ${earlier[name]}.`);
  return { ...earlier, [name]: value };
}
