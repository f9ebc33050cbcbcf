// A shard's file: a mark, then records, then a label in JSON with its length after it, then the SHA-256 of all that.
// A record is its length and then a value in V8's format for structured clones, so any plain data comes back as it was.
import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { Needs } from "../../batch/job.js";
import type { FileRecord } from "../audit.js";
import { refuseToRead } from "../disk.js";
import type { Write } from "../output/pending-file.js";

/** The share of a run with the number `index`, from 1, of `count`. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** Says which run a shard's file belongs to. */
export interface PartLabel {
  readonly shard: Shard;
  readonly version: string;
  readonly node: string;
  readonly inputs: readonly FileRecord[];
  readonly needs: Needs;
  /** The command's flags that bear on the figures. */
  readonly flags: Readonly<Record<string, unknown>>;
}

export const EXTENSION = ".part";
const MARK = Buffer.from("curtate part 1\n");
const LENGTH_BYTES = 4;
const HASH_BYTES = 32;
const READ_BYTES = 1 << 20;

export function partName({ index, count }: Shard): string {
  return `shard-${String(index).padStart(String(count).length, "0")}-of-${count}${EXTENSION}`;
}

export function shardNamed(name: string): Shard | undefined {
  const [, index, count] = /^shard-(\d{1,7})-of-(\d{1,7})\.part$/.exec(name)?.map(Number) ?? [];
  return index >= 1 && index <= count ? { index, count } : undefined;
}

export class PartWriter {
  private readonly hash = createHash("sha256");

  constructor(private readonly write: Write) {
    this.append(MARK);
  }

  add(value: unknown): void {
    const record = serialize(value);
    this.append(lengthOf(record));
    this.append(record);
  }

  end(label: PartLabel): void {
    const text = Buffer.from(JSON.stringify(label));
    this.append(text);
    this.append(lengthOf(text));
    this.write(this.hash.digest());
  }

  private append(bytes: Uint8Array): void {
    this.hash.update(bytes);
    this.write(bytes);
  }
}

function lengthOf({ length }: Uint8Array): Buffer {
  const bytes = Buffer.alloc(LENGTH_BYTES);
  bytes.writeUInt32LE(length);
  return bytes;
}

/** A shard's file that has been found whole. */
export interface PartFile {
  readonly path: string;
  readonly label: PartLabel;
  /** Where its records end, and its hash. */
  readonly end: number;
  readonly hash: Buffer;
}

/** Reads the whole file to check it. Gives nothing if it is damaged, or is no shard's file. */
export function checkPart(path: string): PartFile | undefined {
  const file = new OpenFile(path);
  try {
    const hashed = file.size - HASH_BYTES;
    if (hashed < MARK.length + LENGTH_BYTES || !file.read(0, MARK.length).equals(MARK)) return undefined;
    const sum = createHash("sha256");
    for (let at = 0; at < hashed; at += READ_BYTES) sum.update(file.read(at, Math.min(READ_BYTES, hashed - at)));
    const hash = file.read(hashed, HASH_BYTES);
    if (!sum.digest().equals(hash)) return undefined;
    const length = file.read(hashed - LENGTH_BYTES, LENGTH_BYTES).readUInt32LE();
    const end = hashed - LENGTH_BYTES - length;
    return { path, label: JSON.parse(file.read(end, length).toString()), end, hash };
  } finally {
    file.close();
  }
}

/** Its records in order. If the shard has been run again since the check, the new file must be of the same run. */
export function* recordsOf(part: PartFile, recheck: (path: string) => PartFile): Generator<unknown> {
  const file = new OpenFile(part.path);
  try {
    if (!file.read(Math.max(0, file.size - HASH_BYTES), HASH_BYTES).equals(part.hash)) {
      yield* recordsOf(recheck(part.path), recheck);
      return;
    }
    for (let at = MARK.length; at < part.end; ) {
      const length = file.read(at, LENGTH_BYTES).readUInt32LE();
      yield deserialize(file.read(at + LENGTH_BYTES, length));
      at += LENGTH_BYTES + length;
    }
  } finally {
    file.close();
  }
}

class OpenFile {
  readonly size: number;
  private readonly descriptor: number;

  constructor(private readonly path: string) {
    this.descriptor = this.attempt(() => openSync(path, "r"));
    this.size = fstatSync(this.descriptor).size;
  }

  /** Zeros past the end. */
  read(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    for (let filled = 0, got = 1; filled < length && got > 0; filled += got) {
      got = this.attempt(() => readSync(this.descriptor, bytes, filled, length - filled, position + filled));
    }
    return bytes;
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private attempt<Value>(step: () => Value): Value {
    try {
      return step();
    } catch (error) {
      return refuseToRead(this.path, error);
    }
  }
}
