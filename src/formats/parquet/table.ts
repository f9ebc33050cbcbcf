import type { FileMetaData, SchemaTree } from "hyparquet";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { backticked } from "../../diagnostics/words.js";
import { type ColumnKind, columnTypeOf, type ParquetValue } from "./column-types.js";
import { type Library, loadLibrary, type Page, pagesOf, type SeekableFile } from "./pages.js";

/** One file of a table. */
interface TableFile extends SeekableFile {
  /** Its path within the table's folder. A folder in it called `product=term` gives the column `product`. */
  readonly path?: string;
}

interface OpenFile {
  readonly file: TableFile;
  /** The number of its first row in the table, and of the row after its last. */
  readonly first: number;
  readonly end: number;
  /** The columns that its path gives. */
  readonly partition: ReadonlyMap<string, string | null>;
}

/** Gives `count` values of each column from the row `first`, which must not lie before a row already given. */
type ReadRows = (first: number, count: number) => Promise<ParquetValue[][]>;

/** Parquet files with the same columns, as one table. It holds a page of each column that is read, and no more. */
export class ParquetTable {
  private constructor(
    readonly columns: readonly { readonly name: string; readonly kind: ColumnKind }[],
    readonly rows: number,
    private readonly files: readonly OpenFile[],
    private readonly library: Library,
  ) {}

  /** Reads only the files' footers. */
  static async open(files: readonly TableFile[]): Promise<ParquetTable> {
    const library = await loadLibrary();
    const opened: OpenFile[] = [];
    let columns: ParquetTable["columns"] | undefined;
    let rows = 0;
    for (const file of files) {
      const { metadata, root } = await footerOf(library, file);
      const partition = partitionOf(file.path ?? "");
      const stored = root.children.map(({ element }) => ({ name: element.name, kind: columnTypeOf(element).kind }));
      for (const { name } of stored) partition.delete(name);
      const own = [...stored, ...[...partition.keys()].map((name) => ({ name, kind: "text" as const }))];
      columns ??= own;
      const lone = [...columns, ...own].find(({ name }) =>
        [columns, own].some((list) => !list?.some((each) => each.name === name)),
      );
      if (lone) {
        const message = `Only one of \`${files[0].name}\` and \`${file.name}\` has the column ${backticked(lone.name)}.`;
        refuse("different-columns", message, "Every file in the folder must have the same columns.", {
          file: file.name,
        });
      }
      const end = metadata.row_groups.reduce((sum, { num_rows }) => sum + Number(num_rows), rows);
      if (end - rows !== Number(metadata.num_rows)) refuseDamaged(file, new Error("its counts of rows disagree"));
      opened.push({ file, first: rows, end, partition });
      rows = end;
    }
    return new ParquetTable(columns ?? [], rows, opened, library);
  }

  /** The values of the columns with these names, from first row to last, `size` rows at a time. */
  async *batches(names: readonly string[], size = 8192): AsyncGenerator<ParquetValue[][]> {
    const read = this.reader(names);
    for (let first = 0; first < this.rows; first += size) yield await read(first, Math.min(size, this.rows - first));
  }

  /** For a caller that skips rows: whole files, row groups and pages of them are not read. */
  reader(names: readonly string[]): ReadRows {
    let current: { readonly file: OpenFile; readonly footer: ReturnType<typeof footerOf> } | undefined;
    // Footers are read again, since those of a thousand files would be too large to keep.
    const footer = (file: OpenFile): ReturnType<typeof footerOf> => {
      if (current?.file !== file) current = { file, footer: footerOf(this.library, file.file) };
      return current.footer;
    };
    const cursors = names.map((name) => new ColumnCursor((wanted) => this.pages(name, wanted, footer)));
    return async (first, count) => {
      const columns: ParquetValue[][] = [];
      for (const cursor of cursors) columns.push(await cursor.read(first, count));
      return columns;
    };
  }

  private async *pages(
    name: string,
    wanted: () => number,
    footer: (file: OpenFile) => ReturnType<typeof footerOf>,
  ): AsyncGenerator<Page> {
    for (const each of this.files) {
      const { file, first, end, partition } = each;
      const constant = partition.get(name);
      if (constant !== undefined) {
        while (wanted() < end)
          yield { first: wanted(), values: new Array(Math.min(4096, end - wanted())).fill(constant) };
      }
      if (wanted() >= end) continue;
      const { metadata, root } = await footer(each);
      const column = root.children.find(({ element }) => element.name === name);
      if (column === undefined || columnTypeOf(column.element).kind === "unreadable") {
        const message = `The column ${backticked(name)} does not hold single numbers, texts or dates.`;
        refuse("unreadable-column", message, "Save it as one of those.", { file: file.name });
      }
      try {
        for await (const page of pagesOf(this.library, { file, metadata, root }, column, () => wanted() - first)) {
          yield { first: first + page.first, values: page.values };
        }
      } catch (error) {
        refuseDamaged(file, error, name);
      }
    }
  }
}

/** Copies runs of rows out of a column's pages. */
class ColumnCursor {
  private readonly pages: AsyncGenerator<Page>;
  private page: Page = { first: 0, values: [] };
  private wanted = 0;

  constructor(pagesFrom: (wanted: () => number) => AsyncGenerator<Page>) {
    this.pages = pagesFrom(() => this.wanted);
  }

  async read(first: number, count: number): Promise<ParquetValue[]> {
    const values: ParquetValue[] = [];
    for (this.wanted = first; values.length < count; this.wanted = first + values.length) {
      if (this.wanted >= this.page.first + this.page.values.length) {
        const next = await this.pages.next();
        if (next.done) throw new Error("A row past the end of a Parquet table was asked for.");
        this.page = next.value;
      }
      const { page } = this;
      const end = Math.min(page.values.length, first + count - page.first);
      for (let at = this.wanted - page.first; at < end; at++) values.push(page.values[at]);
    }
    return values;
  }
}

async function footerOf(library: Library, file: TableFile): Promise<{ metadata: FileMetaData; root: SchemaTree }> {
  const slice = async (start: number, end = file.size): Promise<ArrayBuffer> => (await file.slice(start, end)).buffer;
  try {
    const options = { geoparquet: false, initialFetchSize: 1 << 16 };
    const metadata = await library.parquetMetadataAsync({ byteLength: file.size, slice }, options);
    return { metadata, root: library.parquetSchema(metadata) };
  } catch (error) {
    return refuseDamaged(file, error);
  }
}

/** As Hive and Spark write them: `name=value`, with `%` escapes. */
function partitionOf(path: string): Map<string, string | null> {
  const unescaped = (text: string): string =>
    text.replace(/(%[\da-f]{2})+/gi, (escapes) =>
      new TextDecoder().decode(Uint8Array.from(escapes.slice(1).split("%"), (hex) => Number.parseInt(hex, 16))),
    );
  const pairs = [...path.matchAll(/([^/=]+)=([^/]*)\//g)];
  return new Map(
    pairs.map(([, name, value]) => [unescaped(name), value === "__HIVE_DEFAULT_PARTITION__" ? null : unescaped(value)]),
  );
}

function refuseDamaged({ name }: TableFile, error: unknown, column?: string): never {
  if (error instanceof CurtateError) throw error;
  const what = column === undefined ? "This file" : `The column ${backticked(column)}`;
  const reason = (error instanceof Error ? error.message : String(error)).replace(/^parquet /, "");
  const hint = "It may be cut short, damaged, encrypted or of another format. Write it again, as plain Parquet.";
  return refuse("bad-parquet", `${what} cannot be read as Parquet: ${reason}.`, hint, { file: name });
}
