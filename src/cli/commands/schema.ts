import { readFileSync } from "node:fs";
import { Argument, type Command } from "commander";
import { packagePath } from "../../node/shipped.js";
import { withExamples } from "../flags/arguments.js";
import { print } from "../terminal.js";

export function define(command: Command): void {
  command
    .addArgument(new Argument("<kind>", "The kind of document").choices(["product", "basis", "valuation"]))
    .action((kind: string) => print(readFileSync(packagePath("schemas", `${kind}.schema.json`))));
  withExamples(command, "curtate schema product > .curtate/product.schema.json");
}
