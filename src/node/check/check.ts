import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Basis } from "../../basis/basis.js";
import { readBasis } from "../../basis/read.js";
import type { ValuationFiles } from "../../batch/files.js";
import { readLintedProduct } from "../../compiler/read-linted.js";
import { type Diagnostic, fault, type Place } from "../../diagnostics/diagnostic.js";
import { distinct } from "../../diagnostics/distinct.js";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { type DocumentKind, documentKind } from "../../formats/documents/document.js";
import type { SourceFile } from "../../formats/files.js";
import type { Parameter } from "../../product/product.js";
import { isFolder, pathFrom } from "../disk.js";
import { loadValuation } from "../run/load.js";
import { shipped } from "../shipped.js";
import { valuationDisk } from "../valuation-files.js";
import { checkExample } from "./examples.js";
import { kindAmongOthers, yamlFilesIn } from "./find.js";
import { repeatedIds } from "./ids.js";
import { tryValuation } from "./trial.js";

export interface CheckReport {
  readonly documents: readonly { readonly file: string; readonly kind: DocumentKind }[];
  /** YAML files that were taken for another tool's. */
  readonly skipped: readonly string[];
  /** How many were run. */
  readonly examples: number;
  /** Each once, however many documents lead to it. */
  readonly diagnostics: readonly Diagnostic[];
  /** Every file on which the outcome rests, missing ones too. */
  readonly sought: readonly string[];
}

/** Checks each file, each shipped name, and our documents under each folder. A fault in one does not stop the rest. */
export async function checkPaths(paths: readonly string[]): Promise<CheckReport> {
  const checker = new Checker();
  for (const path of paths) await checker.attempt(() => checker.checkPath(path));
  return checker.report(paths);
}

class Checker {
  private readonly sought = new Set<string>();
  private readonly files = notingPaths(valuationDisk, this.sought);
  private readonly documents: { file: string; kind: DocumentKind }[] = [];
  private readonly skipped: string[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  private readonly visited = new Set<string>();
  /** By absolute path, since many examples share a basis whose tables may be slow to read. */
  private readonly bases = new Map<string, Promise<Basis>>();
  private readonly parameters: Parameter[] = [];
  private readonly readByBases = new Set<string>();
  private examples = 0;

  async attempt(step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof CurtateError)) throw error;
      this.diagnostics.push(...error.diagnostics);
    }
  }

  async checkPath(path: string): Promise<void> {
    if (isFolder(path)) {
      for (const name of yamlFilesIn(path)) await this.attempt(() => this.checkFound(name));
      return;
    }
    const builtIn = existsSync(path) ? undefined : (shipped("product").get(path) ?? shipped("basis").get(path));
    const file = await this.files.read(builtIn ?? path);
    const kind = documentKind(file) ?? kindAmongOthers(file);
    if (kind === undefined) {
      const hint = "Each starts with its kind and its name, such as `product: term`.";
      refuse("wrong-document", "This file is not a product, a basis or a valuation.", hint, { file: file.name });
    }
    await this.checkDocument(file, kind);
  }

  report(paths: readonly string[]): CheckReport {
    const { documents, skipped, examples } = this;
    if (documents.length === 0 && this.diagnostics.length === 0) {
      const message = `There is no product, basis or valuation in ${paths.map((path) => `\`${path}\``).join(", ")}.`;
      this.diagnostics.push(fault("no-documents", message, "`curtate init FOLDER` starts a repository."));
    }
    const diagnostics = distinct(this.diagnostics).filter((each) => !this.isUsedAfterAll(each));
    return { documents, skipped, examples, diagnostics, sought: [...this.sought] };
  }

  /** A product may declare a parameter, such as `sex`, that only a basis reads. */
  private isUsedAfterAll({ code, file, line, column }: Diagnostic): boolean {
    const isHere = ({ place }: Parameter): boolean =>
      place.file === file && place.line === line && place.column === column;
    return code === "unused-parameter" && this.readByBases.has(this.parameters.find(isHere)?.name ?? "");
  }

  private async checkFound(name: string): Promise<void> {
    const file = await this.files.read(name);
    const kind = kindAmongOthers(file);
    if (kind === undefined) this.skipped.push(name);
    else await this.checkDocument(file, kind);
  }

  private async checkDocument(file: SourceFile, kind: DocumentKind): Promise<void> {
    if (this.visited.has(resolve(file.name))) return;
    this.visited.add(resolve(file.name));
    this.documents.push({ file: file.name, kind });
    if (kind === "product") await this.checkProduct(file);
    else if (kind === "basis") this.diagnostics.push(...(await this.basisIn(file)).warnings);
    else await this.checkValuation(file);
  }

  private async checkProduct(file: SourceFile): Promise<void> {
    const product = await readLintedProduct(file, this.files);
    this.diagnostics.push(...product.warnings);
    this.parameters.push(...product.parameters);
    const basisNamed = async (pathOrName: string, place: Place): Promise<Basis> => {
      const found = await this.files.find("basis", pathOrName, file.name, place);
      this.diagnostics.push(...(found.warnings ?? []));
      return this.basisIn(found);
    };
    for (const example of product.examples) {
      this.examples++;
      this.diagnostics.push(...(await checkExample(product, example, basisNamed)));
    }
  }

  private async checkValuation({ name }: SourceFile): Promise<void> {
    try {
      const plan = await loadValuation(name, { files: this.files });
      for (const { product, basis } of plan.cases) {
        this.parameters.push(...product.parameters);
        this.noteReads(basis);
      }
      this.diagnostics.push(...plan.warnings, ...(await tryValuation(plan)));
      const repeat = await repeatedIds(plan);
      if (repeat) this.diagnostics.push(repeat);
    } catch (error) {
      if (!(error instanceof CurtateError)) throw error;
      // A valuation may leave its policies to `run --policies`.
      const faults = error.diagnostics.filter(({ code }) => code !== "nothing-to-value");
      this.diagnostics.push(...faults.map((each) => ({ ...each, file: each.file ?? name })));
    }
  }

  private noteReads(basis: Basis): Basis {
    for (const { name } of basis.reads) this.readByBases.add(name);
    return basis;
  }

  private async basisIn(file: SourceFile): Promise<Basis> {
    const basis = this.bases.get(resolve(file.name)) ?? readBasis(file, this.files);
    this.bases.set(resolve(file.name), basis);
    return this.noteReads(await basis);
  }
}

function notingPaths(files: ValuationFiles, sought: Set<string>): ValuationFiles {
  const noted = (path: string, from: string | undefined): string => {
    sought.add(pathFrom(path, from));
    return path;
  };
  return {
    read: (path, from, place) => files.read(noted(path, from), from, place),
    open: (path, from, place) => files.open(noted(path, from), from, place),
    list: (folder, from) => files.list(noted(folder, from), from),
    find: (kind, pathOrName, from, place) => files.find(kind, noted(pathOrName, from), from, place),
  };
}
