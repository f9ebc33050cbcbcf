import { refuse } from "../../diagnostics/error.js";
import type { SourceFile } from "../files.js";
import { MEGABYTE, MOST_UNZIPPED_BYTES } from "../limits.js";

const DIRECTORY_END = 0x06054b50;
const DIRECTORY_ENTRY = 0x02014b50;
const DEFLATED = 8;
const SEE_ZIP64 = 0xffffffff;
const GZIP_HEADER = [0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0];

interface Entry {
  readonly name: string;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly data: Uint8Array;
}

/**
 * The names in a zip file, once it is known to be whole and within the limit; a damaged one throws a plain Error.
 * The spreadsheet library checks neither, and would unpack whatever it was given.
 */
export async function checkZip(file: SourceFile): Promise<string[]> {
  const entries = listEntries(file.bytes);
  if (entries.reduce((total, entry) => total + entry.size, 0) > MOST_UNZIPPED_BYTES) {
    const message = `The workbook unzips to more than ${MOST_UNZIPPED_BYTES / MEGABYTE} MB, which is the limit.`;
    refuse("file-too-large", message, "Save the sheet that is needed as CSV.", { file: file.name });
  }
  for (const entry of entries) {
    if (entry.method === DEFLATED) await checkDeflated(entry);
    else if (entry.method !== 0 || entry.size !== entry.data.length)
      throw new Error(`${entry.name} cannot be unzipped`);
  }
  return entries.map((entry) => entry.name);
}

function listEntries(bytes: Uint8Array): Entry[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const short = (at: number): number => view.getUint16(at, true);
  const long = (at: number): number => view.getUint32(at, true);
  let end = bytes.length - 4;
  while (end >= 0 && long(end) !== DIRECTORY_END) end--;
  if (end < 0) throw new Error("its end is missing");

  const entries: Entry[] = [];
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

/** Dressed as gzip, an entry has its checksum and its size verified by the platform. */
async function checkDeflated({ name, checksum, size, data }: Entry): Promise<void> {
  const gzip = new Uint8Array(GZIP_HEADER.length + data.length + 8);
  gzip.set(GZIP_HEADER);
  gzip.set(data, GZIP_HEADER.length);
  const view = new DataView(gzip.buffer);
  view.setUint32(gzip.length - 8, checksum, true);
  view.setUint32(gzip.length - 4, size, true);
  const chunks = new Blob([gzip]).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  let unzipped = 0;
  for (let chunk = await chunks.read(); !chunk.done; chunk = await chunks.read()) {
    unzipped += chunk.value.length;
    if (unzipped <= size) continue;
    await chunks.cancel();
    throw new Error(`${name} unzips to more than it declares`);
  }
}
