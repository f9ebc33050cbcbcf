// Reads one column of a Parquet file a page at a time, so that memory does not grow with the size of a row group.
import type { ColumnMetaData, DecodedArray, FileMetaData, SchemaTree } from "hyparquet";
import { columnTypeOf, type ParquetValue } from "./column-types.js";

/** A file whose bytes can be read in any order. */
export interface SeekableFile {
  readonly name: string;
  readonly size: number;
  /** A copy, which is shorter than asked for at the end of the file. */
  slice(start: number, end: number): Promise<Uint8Array<ArrayBuffer>>;
}

export interface Page {
  /** The number of its first row in the file. */
  readonly first: number;
  readonly values: ArrayLike<ParquetValue>;
}

export type Library = Awaited<ReturnType<typeof loadLibrary>>;
type PageHeader = ReturnType<Library["parquetHeader"]>;

/** A page's header does not give its own length. Most are a few dozen bytes. */
const HEADER_BYTES = [1 << 10, 1 << 16, 1 << 24];

export async function loadLibrary() {
  const [main, column, convert, { compressors }] = await Promise.all([
    import("hyparquet"),
    import("hyparquet/src/column.js"),
    import("hyparquet/src/convert.js"),
    import("hyparquet-compressors"),
  ]);
  return { ...main, ...column, ...convert, compressors };
}

/** The pages of `column` in order, from the one that holds the row `wanted()`. Earlier ones are not decoded. */
export async function* pagesOf(
  library: Library,
  { file, metadata, root }: { readonly file: SeekableFile; readonly metadata: FileMetaData; readonly root: SchemaTree },
  column: SchemaTree,
  wanted: () => number,
): AsyncGenerator<Page> {
  const { name, type, type_length, repetition_type } = column.element;
  const { convert } = columnTypeOf(column.element);
  // Without its annotations the library gives the values as they are stored. It would still make a Date of an INT96.
  const element = convert
    ? { name, type, type_length, repetition_type, converted_type: "INT_64" as const }
    : column.element;
  const converted = (values: DecodedArray): DecodedArray =>
    convert ? Array.from(values, (value) => (value === null ? null : convert(value))) : values;

  let groupEnd = 0;
  for (const group of metadata.row_groups) {
    let first = groupEnd;
    groupEnd += Number(group.num_rows);
    if (wanted() >= groupEnd) continue;
    const chunk = group.columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === name);
    if (chunk?.meta_data === undefined || chunk.file_path) throw new Error("a row group does not hold this column");
    const { compressors, DEFAULT_PARSERS: parsers } = library;
    const decoder = {
      ...chunk.meta_data,
      ...{
        pathInSchema: [name],
        schemaPath: [root, column],
        element,
        parsers,
        compressors,
        utf8: convert === undefined,
      },
    };
    let dictionary: DecodedArray | undefined;
    for (let offset = startOf(chunk.meta_data); first < groupEnd && wanted() < groupEnd; ) {
      const { header, start } = await headerAt(library, file, offset);
      offset = start + header.compressed_page_size;
      if (!(offset > start && offset <= file.size)) throw new Error("a page runs past the end of the file");
      const rows = (header.data_page_header ?? header.data_page_header_v2)?.num_values;
      if (rows === undefined || first + rows > wanted()) {
        const bytes = await file.slice(start, offset);
        checkSum(bytes, header.crc);
        const { data = [] } = library.readPage(
          { view: new DataView(bytes.buffer), offset: 0 },
          header,
          decoder,
          dictionary,
          0,
        );
        if (rows === undefined) dictionary = converted(library.convert(data, decoder));
        else {
          const isCoded = (header.data_page_header ?? header.data_page_header_v2)?.encoding.endsWith("_DICTIONARY");
          if (data.length !== rows || first + rows > groupEnd || (isCoded && dictionary === undefined)) {
            throw new Error("a page does not hold what it states");
          }
          yield { first, values: isCoded ? data : converted(data) };
        }
      }
      first += rows ?? 0;
    }
  }
}

/** Some writers give the offset 0 where there is no dictionary, or no data. */
function startOf({ dictionary_page_offset: dictionary, data_page_offset: data }: ColumnMetaData): number {
  return Number(dictionary && (dictionary < data || !data) ? dictionary : data);
}

async function headerAt(
  library: Library,
  file: SeekableFile,
  offset: number,
): Promise<{ header: PageHeader; start: number }> {
  for (const length of HEADER_BYTES) {
    const bytes = await file.slice(offset, offset + length);
    const reader = { view: new DataView(bytes.buffer), offset: 0 };
    try {
      const header = library.parquetHeader(reader);
      if (reader.offset < bytes.length) return { header, start: offset + reader.offset };
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw new Error("a page's header has no end");
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** Spark gives each page a CRC-32, which the library does not check. */
function checkSum(bytes: Uint8Array, stated: number | undefined): void {
  if (stated === undefined) return;
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 0xff];
  if (~crc !== (stated | 0)) throw new Error("a page does not match its checksum");
}
