import { type Command, Option } from "commander";
import { compareApproximations } from "../../analyses/review/compare-approximations.js";
import { sensitivities } from "../../analyses/review/sensitivities.js";
import { distinct } from "../../diagnostics/diagnostic.js";
import { compact } from "../../formats/documents/values.js";
import { loadProduct } from "../../node/load.js";
import type { Product } from "../../product/product.js";
import { METHODS, type ValueOptions } from "../../valuation/result.js";
import { value } from "../../valuation/value.js";
import { countArgument, misuse, numberArgument, numberListArgument, withExamples } from "../flags/arguments.js";
import { addPolicyOptions, policyOf } from "../flags/policy.js";
import { approximationOption } from "../flags/shared.js";
import { print, printJson, warn } from "../terminal.js";
import { comparisonText, sensitivitiesText } from "../text/review.js";
import { valueText } from "../text/value.js";

interface Flags extends Pick<ValueOptions, "method" | "approximation" | "moments" | "cdf" | "quantiles"> {
  readonly accumulate?: number;
  readonly lives?: number;
  readonly meanOnly?: boolean;
  readonly compare?: boolean;
  readonly sensitivities?: boolean;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command.argument("<product...>", "A product file or a shipped name; several are one package, held by one life");
  addPolicyOptions(command)
    .optionsGroup("Results:")
    .option("--moments <n>", "E[Z] up to E[Z^n], and the skewness from n = 3", countArgument)
    .option("--cdf <z,...>", "P(Z <= z) at each z", numberListArgument)
    .option("--quantiles <p,...>", "The quantile and the tail mean (CTE) at each probability", numberListArgument)
    .option("--accumulate <n>", "The value accumulated with interest and survivorship to time n", numberArgument)
    .option("--lives <count>", "The total over this many independent lives", countArgument)
    .option("--sensitivities", "Duration, convexity, and the effect of 1 point of interest and 10% of mortality")
    .option("--compare", "The exact mean beside each approximation, with its error")
    .option("--mean-only", "Leave out variances, which may not exist where the mean does")
    .optionsGroup("Options:")
    .addOption(new Option("--method <name>", "The evaluator of the means (default: the faster)").choices(METHODS))
    .addOption(approximationOption())
    .option("--json", "Print the library's result, with every digit")
    .action(run);
  withExamples(
    command,
    "curtate value term --basis sult --age 40 --set n=20",
    "curtate value life-annuity --basis sult --interest 4% --age 65 --set m=12 --quantiles 50%,99.5%",
    "curtate value product.yaml --mortality table.csv --interest 4% --age 40 --json",
  );
}

async function run(names: string[], flags: Flags, command: Command): Promise<void> {
  const stray = names.find((name) => /^\w+=[^.]*(\.\d+%?)?$/.test(name));
  if (stray !== undefined) misuse(command, `\`${stray}\` is not a product. For a parameter, write --set ${stray}.`);
  const { basis, policy } = await policyOf(command);
  const products: Product[] = [];
  for (const name of names) products.push(await loadProduct(name));
  const { method, approximation, moments, cdf, quantiles, accumulate, lives } = flags;
  const variance = flags.meanOnly ? false : undefined;
  const options = compact({ ...policy, method, approximation, variance, moments, cdf, quantiles, accumulate, lives });
  const result = value(products.length === 1 ? products[0] : products, basis, options);
  const risk = flags.sensitivities ? sensitivities(products, basis, options) : undefined;
  const comparison = flags.compare ? compareApproximations(products, basis, options) : undefined;
  const warnings = distinct([...result.warnings, ...(risk?.warnings ?? [])]);
  warn(warnings);
  if (flags.json)
    printJson({ ...result, warnings, sensitivities: risk && { ...risk, warnings: undefined }, comparison });
  else {
    const reviews = [risk && sensitivitiesText(risk), comparison && comparisonText(comparison)];
    print(valueText(products, basis, options, result, reviews));
  }
}
