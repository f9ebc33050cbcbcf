import type { Basis } from "../basis/basis.js";
import { readBasis } from "../basis/read.js";
import type { ValuationFiles } from "../batch/files.js";
import { planValuation } from "../batch/plan.js";
import { readValuation } from "../batch/read.js";
import { readLintedProduct } from "../compiler/lint.js";
import { type Diagnostic, distinct, type Place } from "../diagnostics/diagnostic.js";
import { CurtateError } from "../diagnostics/error.js";
import type { DocumentKind } from "../formats/documents/document.js";
import type { SourceFile } from "../formats/files.js";
import type { Parameter } from "../product/product.js";
import { checkExample, type ExampleFigure } from "./examples.js";
import { repeatedIds } from "./repeated-ids.js";
import { tryProduct, tryValuation } from "./trial.js";

interface Options {
  /** One name for all the ways of writing a file's path. */
  readonly identify?: (name: string) => string;
  /** Called before each valuation, which may be slow. */
  readonly beforeValuing?: () => void;
}

/** Checks documents, the files that they name and their examples. A fault in one does not stop the rest. */
export class Checker {
  readonly documents: { file: string; kind: DocumentKind }[] = [];
  readonly figures: ExampleFigure[] = [];
  /** How many were run. */
  examples = 0;
  private readonly found: Diagnostic[] = [];
  private readonly visited = new Set<string>();
  /** Many examples share a basis, whose tables may be slow to read. */
  private readonly bases = new Map<string, Promise<Basis>>();
  private readonly parameters: Parameter[] = [];
  private readonly readByBases = new Set<string>();

  constructor(
    private readonly files: ValuationFiles,
    private readonly options: Options = {},
  ) {}

  /** Each once, however many documents lead to it. */
  get diagnostics(): Diagnostic[] {
    return distinct(this.found).filter((each) => !this.isReadByBasis(each));
  }

  /** Runs a step that may be refused, and keeps its faults. */
  async attempt(step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof CurtateError)) throw error;
      this.found.push(...error.diagnostics);
    }
  }

  async check(file: SourceFile, kind: DocumentKind): Promise<void> {
    if (this.visited.has(this.identityOf(file))) return;
    this.visited.add(this.identityOf(file));
    this.documents.push({ file: file.name, kind });
    await this.attempt(async () => {
      if (kind === "product") await this.checkProduct(file);
      else if (kind === "basis") this.found.push(...(await this.basisIn(file)).warnings);
      else await this.checkValuation(file);
    });
  }

  private identityOf({ name }: SourceFile): string {
    return this.options.identify?.(name) ?? name;
  }

  /** A product may declare a parameter, such as `sex`, that only a basis reads. */
  private isReadByBasis({ code, file, line, column }: Diagnostic): boolean {
    const isHere = ({ place }: Parameter): boolean =>
      place.file === file && place.line === line && place.column === column;
    return code === "unused-parameter" && this.readByBases.has(this.parameters.find(isHere)?.name ?? "");
  }

  private async checkProduct(file: SourceFile): Promise<void> {
    const product = await readLintedProduct(file, this.files);
    this.found.push(...product.warnings);
    this.parameters.push(...product.parameters);
    // An example would meet the same faults.
    if (product.examples.length === 0) {
      this.options.beforeValuing?.();
      this.found.push(...(await tryProduct(product)));
    }
    const basisNamed = async (pathOrName: string, place: Place): Promise<Basis> => {
      const found = await this.files.find("basis", pathOrName, file.name, place);
      this.found.push(...(found.warnings ?? []));
      const basis = await this.basisIn(found);
      this.options.beforeValuing?.();
      return basis;
    };
    for (const example of product.examples) {
      this.examples++;
      const { figures, diagnostics } = await checkExample(product, example, basisNamed);
      this.figures.push(...figures);
      this.found.push(...diagnostics);
    }
  }

  private async checkValuation(file: SourceFile): Promise<void> {
    try {
      const plan = await planValuation(await readValuation(file, this.files), this.files, undefined);
      for (const { product, basis } of plan.cases) {
        this.parameters.push(...product.parameters);
        this.noteReads(basis);
      }
      for (const { basis } of plan.valuation.scenarios) if (basis) this.noteReads(basis);
      this.options.beforeValuing?.();
      this.found.push(...plan.warnings, ...(await tryValuation(plan)));
      const repeat = await repeatedIds(plan);
      if (repeat) this.found.push(repeat);
    } catch (error) {
      if (!(error instanceof CurtateError)) throw error;
      // A valuation may leave its policies to `run --policies`.
      const faults = error.diagnostics.filter(({ code }) => code !== "nothing-to-value");
      this.found.push(...faults.map((each) => ({ ...each, file: each.file ?? file.name })));
    }
  }

  private noteReads(basis: Basis): Basis {
    for (const { name } of basis.reads) this.readByBases.add(name);
    return basis;
  }

  private async basisIn(file: SourceFile): Promise<Basis> {
    const basis = this.bases.get(this.identityOf(file)) ?? readBasis(file, this.files);
    this.bases.set(this.identityOf(file), basis);
    return this.noteReads(await basis);
  }
}
