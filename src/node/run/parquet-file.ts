import type { SchemaElement } from "hyparquet-writer";
import type { Write } from "../output/pending-file.js";

/** Rows are held until there are this many. */
const ROW_GROUP = 100_000;
const WHOLE_NUMBERS = ["line", "period"];

type Value = string | number | null;

/**
 * Streams a Parquet file, a row group at a time. A column is text if it is among `textHeadings` or has any in the first
 * row group, and otherwise holds doubles.
 */
export async function startParquet(
  headings: readonly string[],
  textHeadings: readonly string[],
  write: Write,
): Promise<{ write(rows: Uint8Array): void; end(): void }> {
  const { ByteWriter, ParquetWriter } = await import("hyparquet-writer");
  const bytes = new ByteWriter();
  let file: InstanceType<typeof ParquetWriter> | undefined;
  let columns: Value[][] = headings.map(() => []);

  function elementOf(name: string, column: number): SchemaElement {
    const common = { name, repetition_type: "OPTIONAL" } as const;
    if (textHeadings.includes(name) || columns[column].some((value) => typeof value === "string")) {
      return { ...common, type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } };
    }
    // Further along, a column with such a name is the user's own.
    const isWhole = WHOLE_NUMBERS.includes(name) && (column === 0 || headings[column + 1] === "from");
    return { ...common, type: isWhole ? "INT64" : "DOUBLE" };
  }

  function writeGroup(): NonNullable<typeof file> {
    const root = { name: "root", num_children: headings.length };
    file ??= new ParquetWriter({ writer: bytes, schema: [root, ...headings.map(elementOf)] });
    const columnData = file.schema.slice(1).map(({ name, type }, at) => {
      const stored = type === "BYTE_ARRAY" ? String : type === "INT64" ? BigInt : Number;
      return { name, data: columns[at].map((value) => (value === null ? null : stored(value))) };
    });
    file.write({ columnData, rowGroupSize: ROW_GROUP });
    columns = headings.map(() => []);
    flush();
    return file;
  }

  function flush(): void {
    write(bytes.getBytes());
    bytes.index = 0;
  }

  return {
    write(rows) {
      for (const row of JSON.parse(`[${new TextDecoder().decode(rows).slice(1)}]`) as Value[][]) {
        for (let at = 0; at < row.length; at++) columns[at].push(row[at]);
        if (columns[0].length === ROW_GROUP) writeGroup();
      }
    },
    end() {
      writeGroup().finish();
      flush();
    },
  };
}
