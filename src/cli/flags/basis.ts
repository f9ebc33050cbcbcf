import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { Command } from "commander";
import type { Basis } from "../../basis/basis.js";
import { readBasis } from "../../basis/read.js";
import { type Expr, findNode } from "../../expression/tree.js";
import type { Files } from "../../formats/files.js";
import type { TableChoice } from "../../formats/tables/life-table.js";
import { basisFrom } from "../../node/load.js";
import type { LoadOptions } from "../../node/run/load-valuation.js";
import { shipped } from "../../node/shipped.js";
import { valuationDisk } from "../../node/valuation-files.js";
import { warn } from "../terminal.js";
import { misuse } from "./arguments.js";

export interface BasisFlags {
  readonly basis?: string;
  readonly interest?: string;
  readonly mortality?: string;
}

export function addBasisOptions(command: Command): Command {
  return command
    .optionsGroup("Basis:")
    .option("--basis <basis>", "A basis file, or the name of a shipped basis")
    .option("--interest <rate>", "A yearly rate such as 4%, or a file of spot rates, in place of the basis's")
    .option("--mortality <file>", "A life table, in place of the basis's mortality")
    .optionsGroup("Options:");
}

/** The basis named by `--basis` (or by `named`), with `--interest` and `--mortality` in place of its own. */
export async function basisOf(command: Command, files = valuationDisk, named?: string): Promise<Basis> {
  const { basis: name = named, interest, mortality } = command.opts<BasisFlags>();
  if (mortality !== undefined && shipped("basis").has(mortality)) {
    misuse(command, `\`${mortality}\` is a basis, not a table's file. Write --basis ${mortality}.`);
  }
  if (name === undefined) {
    if (interest === undefined || mortality === undefined) {
      misuse(command, "give --basis (such as --basis sult), or both --interest and --mortality.");
    }
    return { ...(await basisFromFlags(files, interest, mortality)), name: `${brief(mortality)} at ${brief(interest)}` };
  }
  let basis = await basisFrom(files, name);
  if (interest === undefined && mortality === undefined) return basis;

  const flags = await basisFromFlags(files, interest, mortality);
  const label = [basis.name, mortality && `with ${brief(mortality)}`, interest && `at ${brief(interest)}`]
    .filter(Boolean)
    .join(" ");
  const warnings = [...basis.warnings, ...flags.warnings];
  const replaced = [interest !== undefined && "interest", mortality !== undefined && "mortality"];
  const sources = [...basis.sources.filter(({ key }) => !replaced.includes(key)), ...flags.sources];
  basis = { ...basis, name: label, sources, title: undefined, description: undefined, warnings };
  if (interest !== undefined) basis = { ...basis, interest: flags.interest };
  if (mortality === undefined) return basis;
  const kept = basis.reads.filter(({ name }) => readApartFromMortality(basis, name));
  const added = flags.reads.filter(({ name }) => !readApartFromMortality(basis, name));
  return { ...basis, mortality: flags.mortality, reads: [...kept, ...added] };
}

/** As `basisOf`, where mortality plays no part and so need not be given. */
export function interestBasisOf(command: Command, named: string | undefined): Promise<Basis> {
  const { basis = named, interest, mortality } = command.opts<BasisFlags>();
  const isAlone = interest !== undefined && (basis ?? mortality) === undefined;
  return isAlone ? basisFromFlags(valuationDisk, interest) : basisOf(command, valuationDisk, named);
}

/** The table that a flag names, as a path or as a mapping such as `{ table: FILE, column: Male }`. */
export async function tableFromFlag(command: Command, flag: string): Promise<TableChoice["ultimate"]> {
  const { mortality, warnings } = await basisFromFlags(valuationDisk, undefined, flag);
  const source = mortality?.kind === "single" ? mortality.source : undefined;
  if (source?.kind !== "table") return misuse(command, `\`${flag}\` does not name a table.`);
  warn(warnings);
  return { file: source.file ?? flag, table: source.table };
}

/** What the flags do to a valuation's bases, if any is given. */
export function basisAdjustment(command: Command): LoadOptions["adjust"] {
  const { basis, interest, mortality } = command.opts<BasisFlags>();
  if ((basis ?? interest ?? mortality) === undefined) return undefined;
  return async (valuation, files) => {
    const named = basis === undefined ? valuation.bases.map(({ place }) => place.file) : [undefined];
    return { ...valuation, bases: await Promise.all(named.map((path) => basisOf(command, files, path))) };
  };
}

/** The flags as a document, so that they get a basis's own checks. The caller ignores a part that it did not give. */
function basisFromFlags(files: Files, interest = "0%", mortality = "{ law: constant, mu: 1 }"): Promise<Basis> {
  const isMapping = (flag: string): boolean => /^\s*\{/.test(flag) && !existsSync(flag);
  const isCurve = /\.[a-z]{3,4}$/i.test(interest) || (/[a-z]/i.test(interest) && existsSync(interest));
  const text = [
    "basis: command-line",
    `interest: ${isCurve ? `{ spot: ${JSON.stringify(interest)} }` : interest}`,
    `mortality: ${isMapping(mortality) ? mortality : `{ table: ${JSON.stringify(mortality)} }`}`,
  ].join("\n");
  return readBasis({ name: "(command line)", bytes: new TextEncoder().encode(text) }, files);
}

/** A flag as part of a basis's name, which a run repeats on every row. */
function brief(flag: string): string {
  return flag.startsWith("{") ? flag : basename(flag);
}

function readApartFromMortality({ interest, indices, decrements, transitions }: Basis, name: string): boolean {
  const isRead = (part: unknown): boolean => {
    if (typeof part !== "object" || part === null) return false;
    if ("by" in part && part.by === name) return true;
    if ("tree" in part)
      return Boolean(findNode(part.tree as Expr, (node) => node.kind === "parameter" && node.name === name));
    return Object.values(part).some(isRead);
  };
  return isRead([interest, indices, decrements, transitions]);
}
