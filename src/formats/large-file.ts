import { refuse } from "../diagnostics/error.js";
import type { SourceFile } from "./files.js";
import type { ParquetTable } from "./parquet/table.js";

/** A file that may be too large to hold. */
export interface LargeFile {
  readonly name: string;
  readonly size: number;
  /** Its bytes from the start, on each call. A block is good only until the next is asked for. */
  blocks(): AsyncIterable<Uint8Array>;
  /** A copy of some of its bytes, where they can be read in any order. */
  slice?(start: number, end: number): Promise<Uint8Array<ArrayBuffer>>;
  /** For a folder of Parquet files: each with its path in the folder. Its own bytes are theirs, end to end. */
  readonly members?: readonly (LargeFile & { readonly path: string })[];
}

export function heldInMemory({ name, bytes }: SourceFile): LargeFile {
  return {
    name,
    size: bytes.length,
    async *blocks() {
      yield bytes;
    },
  };
}

/** The first `length` bytes, or all of them if there are fewer. */
export async function firstBytes(blocks: AsyncIterable<Uint8Array>, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(length);
  let filled = 0;
  for await (const block of blocks) {
    const taken = block.subarray(0, length - filled);
    bytes.set(taken, filled);
    filled += taken.length;
    if (filled === length) break;
  }
  return bytes.subarray(0, filled);
}

export async function wholeOf(file: LargeFile): Promise<Uint8Array> {
  // Asking for a byte more reads on to the end, which is when a file is checked and hashed.
  return firstBytes(file.blocks(), file.size + 1);
}

/** The table in a Parquet file, or in a folder of them. Nothing for a file of another format. */
export async function openParquet(source: LargeFile): Promise<ParquetTable | undefined> {
  const files = [];
  for (const file of source.members ?? [source]) {
    // PARE marks an encrypted file. A CSV file may start with PARENT, but has no such control characters.
    const start = String.fromCharCode(...(await firstBytes(file.blocks(), 64)));
    if (!/^PAR[1E]/.test(start) || !/[^\P{Cc}\t\r\n\x80-\x9f]/u.test(start)) {
      if (file === source) return undefined;
      const message = `\`${source.name}\` is a folder, and \`${file.name}\` in it is not Parquet.`;
      refuse("unreadable-file", message, "Name a file in it, or keep only Parquet files there.");
    }
    // Git gives a file only from its start.
    const whole = file.slice ? undefined : await wholeOf(file);
    files.push({
      ...file,
      slice: file.slice ?? (async (from: number, to: number) => (whole as Uint8Array).slice(from, to)),
    });
  }
  return (await import("./parquet/table.js")).ParquetTable.open(files);
}

export function asUtf8(file: LargeFile, encoding: string): LargeFile {
  async function* blocks(): AsyncGenerator<Uint8Array> {
    const decoder = new TextDecoder(encoding);
    const encoder = new TextEncoder();
    for await (const block of file.blocks()) yield encoder.encode(decoder.decode(block, { stream: true }));
    yield encoder.encode(decoder.decode());
  }
  return { name: file.name, size: file.size / 2, blocks };
}
