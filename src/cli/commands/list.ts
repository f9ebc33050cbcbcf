import { readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Command } from "commander";
import { refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import { loadBasis, loadProduct } from "../../node/load.js";
import { shipped } from "../../node/shipped.js";
import { misuse, withExamples } from "../flags/arguments.js";
import { print, printJson } from "../terminal.js";
import { textTable } from "../text/text-table.js";

export function define(command: Command): void {
  command
    .argument("[name]", "Print this shipped product or basis, to read or to start a file from")
    .option("--json", "Print the list as JSON, with each product's notation and parameters in full")
    .action(async (name: string | undefined, { json }: { json?: boolean }) => {
      if (name === undefined) await list(json === true);
      else if (json) misuse(command, "--json is for the whole list. Leave out the name, or --json.");
      else show(name);
    });
  withExamples(command, "curtate list", "curtate list endowment > my-endowment.yaml");
}

async function list(json: boolean): Promise<void> {
  const products = await Promise.all(
    [...shipped("product")].map(async ([name, path]) => {
      const { title, notation, parameters } = await loadProduct(name);
      const group = basename(dirname(path));
      return { name, group, title, notation, parameters: parameters.map(({ place: _, ...parameter }) => parameter) };
    }),
  );
  const bases = await Promise.all(
    [...shipped("basis").keys()].map(async (name) => ({ name, title: (await loadBasis(name)).title })),
  );
  if (json) return printJson({ products, bases });

  const tables = [...new Set(products.map(({ group }) => group))].map((heading) => {
    const rows = products
      .filter(({ group }) => group === heading)
      .map(({ name, parameters, title }) => [name, parameters.map((parameter) => parameter.name).join(" "), title]);
    return textTable(rows, [heading, "parameters", "title"]);
  });
  const basisRows = bases.map(({ name, title }) => [name, title]);
  return print([...tables, textTable(basisRows, ["bases", "title"])].join("\n"));
}

function show(name: string): void {
  const paths = new Map([...shipped("product"), ...shipped("basis")]);
  const path = paths.get(name);
  if (path === undefined)
    refuse("unknown-name", `Nothing shipped is called \`${name}\`.`, suggest(name, paths.keys(), "names"));
  print(readFileSync(path));
}
