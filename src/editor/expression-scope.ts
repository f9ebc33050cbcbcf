import { readBasis } from "../basis/read.js";
import type { ValuationFiles } from "../batch/files.js";
import { readValuation } from "../batch/read.js";
import { CurtateError, refuse, unlessRefused } from "../diagnostics/error.js";
import { checkExpression } from "../expression/check.js";
import { BUILT_INS } from "../expression/functions.js";
import { parseExpression } from "../expression/parse.js";
import type { Scope, Typed, ValueType } from "../expression/scope.js";
import type { Faults } from "../formats/documents/faults.js";
import type { Path } from "../formats/documents/outline.js";
import type { ExpressionListener } from "../formats/files.js";
import { readProduct } from "../product/read.js";
import { dataAt, type OpenDocument, sourceFile, startsWith } from "./draft.js";

const READERS = { product: readProduct, basis: readBasis, valuation: readValuation };

/** An expression that every reader parses, and none takes for a plain number. */
const STAND_IN = "0 + 0";

/** A larger table would hold up each key that is typed, and only the types of what reads it depend on it. */
const MOST_TABLE_BYTES = 100_000;

/** How a name may be written in an expression. */
export interface NameUse extends Pick<Typed, "type" | "choices"> {
  /** What goes in its square brackets, where it cannot be read without them. */
  readonly keys?: readonly string[];
}

/** The scope in which the reader checked one expression. A name is allowed there if the reader's checker accepts it. */
export class ExpressionScope {
  constructor(
    private readonly scope: Scope,
    private readonly faults: Faults,
  ) {}

  /** More than are allowed: a definition that reads `T` is among them even in a stream. */
  candidates(): string[] {
    return [...this.scope.names()];
  }

  /** Nothing if the name is not allowed. */
  use(name: string): NameUse | undefined {
    const bare = this.accept(name) ?? this.accept(name, "text");
    if (bare) return bare;
    const table = this.scope.table?.(name);
    if (table) return { type: "number", keys: table === "unknown" ? ["key"] : table.columns.map((key) => key.heading) };
    const series = this.accept(`${name}[0]`);
    return series && { type: series.type, keys: ["time"] };
  }

  functions(): typeof BUILT_INS {
    return BUILT_INS.filter(({ operator, least }) => this.accept(`${operator}(${Array(least).fill(1).join()})`));
  }

  private accept(expression: string, wanted?: ValueType): Typed | undefined {
    const nowhere = (): object => ({});
    const before = this.faults.errorCount;
    const typed = unlessRefused(() =>
      checkExpression(parseExpression(expression, nowhere), wanted, this.scope, nowhere),
    );
    return this.faults.errorCount === before ? typed : undefined;
  }
}

/**
 * Runs the document's own reader, to see in what scope it checks the value at `path`. Gives nothing if that value is
 * not an expression. The value may be half typed, so another stands in for it unless it is to be kept.
 */
export async function scopeAt(
  { name, kind }: OpenDocument,
  data: Record<string, unknown>,
  path: Path,
  files: ValuationFiles,
  keep = false,
): Promise<ExpressionScope | undefined> {
  const text = asJson({ ...data, [kind]: "draft" }, keep ? undefined : path);
  if (text === undefined) return undefined;
  let found: ExpressionScope | undefined;
  const onExpression: ExpressionListener = (where, scope, faults) => {
    if (where.length === path.length && startsWith(where, path)) found ??= new ExpressionScope(scope, faults);
  };
  try {
    await READERS[kind]({ ...sourceFile(name, text), onExpression }, withoutLargeTables(files));
  } catch (error) {
    if (!(error instanceof CurtateError)) throw error;
  }
  return found;
}

/** JSON is YAML, and has none of the draft's syntax errors. There is none for an alias within its own anchor. */
function asJson(data: object, replaced: Path | undefined): string | undefined {
  try {
    const copy: unknown = JSON.parse(JSON.stringify(data));
    const holder = replaced && dataAt(copy, replaced.slice(0, -1));
    if (replaced && holder) Reflect.set(holder, replaced[replaced.length - 1], STAND_IN);
    return JSON.stringify(copy);
  } catch {
    return undefined;
  }
}

function withoutLargeTables(files: ValuationFiles): ValuationFiles {
  return {
    ...files,
    async read(path, from, place) {
      if (!/\.ya?ml$/i.test(path) && (await files.open(path, from, place)).size > MOST_TABLE_BYTES)
        refuse("too-large", "This table is not read while typing.");
      return files.read(path, from, place);
    },
  };
}
