import { type Dirent, existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import type { ValuationFiles } from "../../batch/files.js";
import { Checker } from "../../check/checker.js";
import { kindAmongOthers } from "../../check/kind.js";
import { type Diagnostic, fault } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { type DocumentKind, documentKind } from "../../formats/documents/document.js";
import { isFolder, pathFrom, refuseToRead } from "../disk.js";
import { shipped } from "../shipped.js";
import { valuationDisk } from "../valuation-files.js";

export interface CheckReport {
  readonly documents: readonly { readonly file: string; readonly kind: DocumentKind }[];
  /** YAML files that were taken for another tool's. */
  readonly skipped: readonly string[];
  /** How many were run. */
  readonly examples: number;
  /** Each once, however many documents lead to it. */
  readonly diagnostics: readonly Diagnostic[];
  /** Every file that was read or looked for. */
  readonly sought: readonly string[];
}

/** Checks each file, each shipped name, and our documents under each folder. A fault in one does not stop the rest. */
export async function checkPaths(paths: readonly string[]): Promise<CheckReport> {
  const sought = new Set<string>();
  const skipped: string[] = [];
  const files = notingPaths(valuationDisk, (path) => sought.add(path));
  const checker = new Checker(files, { identify: (name) => resolve(name) });

  async function checkFound(name: string): Promise<void> {
    const file = await files.read(name);
    const kind = kindAmongOthers(file);
    if (kind === undefined) skipped.push(name);
    else await checker.check(file, kind);
  }

  async function checkPath(path: string): Promise<void> {
    if (isFolder(path)) {
      for (const name of yamlFilesIn(path)) await checker.attempt(() => checkFound(name));
      return;
    }
    const builtIn = existsSync(path) ? undefined : (shipped("product").get(path) ?? shipped("basis").get(path));
    const file = await files.read(builtIn ?? path);
    const kind = documentKind(file) ?? kindAmongOthers(file);
    if (kind === undefined) {
      const hint = "Each starts with its kind and its name, such as `product: term`.";
      refuse("wrong-document", "This file is not a product, a basis or a valuation.", hint, { file: file.name });
    }
    await checker.check(file, kind);
  }

  for (const path of paths) await checker.attempt(() => checkPath(path));
  const { documents, examples, diagnostics } = checker;
  if (documents.length === 0 && diagnostics.length === 0) {
    const message = `There is no product, basis or valuation in ${paths.map((path) => `\`${path}\``).join(", ")}.`;
    diagnostics.push(fault("no-documents", message, "`curtate init FOLDER` starts a repository."));
  }
  return { documents, skipped, examples, diagnostics, sought: [...sought] };
}

/** Tells `note` of each path before it is tried, so of missing files too. */
export function notingPaths(files: ValuationFiles, note: (path: string) => void): ValuationFiles {
  const noted = (path: string, from: string | undefined): string => {
    note(pathFrom(path, from));
    return path;
  };
  return {
    read: (path, from, place) => files.read(noted(path, from), from, place),
    open: (path, from, place) => files.open(noted(path, from), from, place),
    list: (folder, from) => files.list(noted(folder, from), from),
    find: (kind, pathOrName, from, place) => files.find(kind, noted(pathOrName, from), from, place),
  };
}

/** Every YAML file under `folder`, in order of name. Hidden entries, node_modules and links to folders are left out. */
export function yamlFilesIn(folder: string): string[] {
  return entriesOf(folder)
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return yamlFilesIn(path);
      return /\.ya?ml$/i.test(entry.name) ? [path] : [];
    });
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    return refuseToRead(folder, error);
  }
}
