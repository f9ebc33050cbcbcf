import { refuse } from "../../diagnostics/error.js";
import type { SourceFile } from "../files.js";
import { MEGABYTE, MOST_UNZIPPED_BYTES } from "../limits.js";

const DIRECTORY_END = 0x06054b50;
const DIRECTORY_ENTRY = 0x02014b50;
const STORED = 0;
const DEFLATED = 8;
const SEE_ZIP64 = 0xffffffff;
const GZIP_HEADER = [0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0];
/** Deflate packs at most about a thousand to one, so this bounds what is unzipped ahead of the reader. */
const BLOCK_BYTES = 1 << 15;

export interface ZipEntry {
  readonly name: string;
  readonly method: number;
  readonly checksum: number;
  /** Unzipped. */
  readonly size: number;
  readonly data: Uint8Array;
}

/** A zip file's entries, by their paths in lower case. It is refused past the limit; damage throws a plain Error. */
export function openZip(file: SourceFile): Map<string, ZipEntry> {
  const entries = listEntries(file.bytes);
  if (entries.reduce((total, entry) => total + entry.size, 0) > MOST_UNZIPPED_BYTES) {
    const message = `The workbook unzips to more than ${MOST_UNZIPPED_BYTES / MEGABYTE} MB, which is the limit.`;
    refuse("file-too-large", message, "Save the sheet that is needed as CSV.", { file: file.name });
  }
  const byPath = new Map(
    entries.map((entry) => [entry.name.replaceAll("\\", "/").replace(/^\//, "").toLowerCase(), entry]),
  );
  if (byPath.size < entries.length) throw new Error("it holds one path twice");
  return byPath;
}

/**
 * Hands an entry's bytes to `take` as they are unzipped. They are wrapped as gzip, so that the platform verifies their
 * checksum and size.
 */
export async function unzip(entry: ZipEntry, take: (block: Uint8Array) => void): Promise<void> {
  const { name, method, checksum, size, data } = entry;
  if (method !== DEFLATED && (method !== STORED || size !== data.length)) throw new Error(`${name} cannot be unzipped`);
  const trailer = new DataView(new ArrayBuffer(8));
  trailer.setUint32(0, checksum, true);
  trailer.setUint32(4, size, true);
  const pieces = [Uint8Array.from(GZIP_HEADER), ...deflateBlocks(entry), new Uint8Array(trailer.buffer)];
  const stream = new DecompressionStream("gzip");
  const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader()];
  const feed = async (): Promise<void> => {
    for (const piece of pieces) await writer.write(piece as Uint8Array<ArrayBuffer>);
    await writer.close();
  };
  // A failure to write is also a failure to read, which is the one that is reported.
  feed().catch(() => {});
  let unzipped = 0;
  try {
    for (let block = await reader.read(); !block.done; block = await reader.read()) {
      unzipped += block.value.length;
      if (unzipped > size) throw new Error(`${name} unzips to more than it declares`);
      take(block.value);
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** The data as a deflate stream, in pieces. Stored data go into deflate's uncompressed blocks: RFC 1951, 3.2.4. */
function* deflateBlocks({ method, data }: ZipEntry): Generator<Uint8Array> {
  const header = (isLast: number, length: number): Uint8Array =>
    Uint8Array.of(isLast, length, length >> 8, ~length, ~length >> 8);
  for (let start = 0; start < data.length; start += BLOCK_BYTES) {
    const piece = data.subarray(start, start + BLOCK_BYTES);
    if (method === STORED) yield header(0, piece.length);
    yield piece;
  }
  if (method === STORED) yield header(1, 0);
}

function listEntries(bytes: Uint8Array): ZipEntry[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const short = (at: number): number => view.getUint16(at, true);
  const long = (at: number): number => view.getUint32(at, true);
  let end = bytes.length - 4;
  while (end >= 0 && long(end) !== DIRECTORY_END) end--;
  if (end < 0) throw new Error("its end is missing");

  const entries: ZipEntry[] = [];
  let at = long(end + 16);
  for (let count = short(end + 8); count > 0; count--) {
    if (long(at) !== DIRECTORY_ENTRY) throw new Error("its list of contents is broken");
    const extras = at + 46 + short(at + 28);
    const comment = extras + short(at + 30);
    // A field too small for its value is continued in the extra record numbered 1, in this order.
    let wide = extras;
    while (wide < comment && short(wide) !== 1) wide += 4 + short(wide + 2);
    let taken = 0;
    const [size, packed, header] = [24, 20, 42].map((field) =>
      long(at + field) === SEE_ZIP64 ? Number(view.getBigUint64(wide + 4 + 8 * taken++, true)) : long(at + field),
    );
    const start = header + 30 + short(header + 26) + short(header + 28);
    const name = new TextDecoder().decode(bytes.subarray(at + 46, extras));
    const data = bytes.subarray(start, start + packed);
    entries.push({ name, method: short(header + 8), checksum: long(at + 16), size, data });
    at = comment + short(at + 32);
  }
  return entries;
}
