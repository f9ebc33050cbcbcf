import type { Hash } from "node:crypto";
import type { ValuationFiles } from "../batch/files.js";
import type { SourceFile } from "../formats/files.js";
import type { LargeFile } from "../formats/large-file.js";
import type { Write } from "./output/pending-file.js";

export interface FileRecord {
  readonly file: string;
  readonly bytes: number;
  readonly sha256: string;
}

/** Notes each file that a command reads or writes, and with `newHash` hashes the very bytes that pass. */
export class Audit {
  readonly namesRead = new Set<string>();
  private readonly records = new Map<string, FileRecord>();
  private readonly opened: LargeFile[] = [];
  private readonly written: (() => FileRecord | undefined)[] = [];

  constructor(private readonly newHash?: () => Hash) {}

  /** Of what has been read. A large file that was read only in pieces, as Parquet is, is now read whole. */
  async inputs(): Promise<FileRecord[]> {
    for (const file of this.opened) {
      if (this.newHash && !this.records.has(file.name)) for await (const _ of file.blocks());
    }
    return [...this.records.values()];
  }

  /** Of what has been written so far. */
  outputs(): FileRecord[] {
    return this.written.flatMap((record) => record() ?? []);
  }

  watchOutput(path: string, write: Write): Write {
    const { add, record } = this.digest(path);
    this.written.push(record);
    return (chunk) => {
      write(chunk);
      add(chunk);
    };
  }

  watch(files: ValuationFiles): ValuationFiles {
    const noted = <File extends SourceFile>(file: File): File => {
      const digest = this.digest(file.name);
      digest.add(file.bytes);
      this.note(file.name, digest.record());
      return file;
    };
    return {
      list: (folder, from) => files.list(folder, from),
      read: async (path, from, place) => noted(await files.read(path, from, place)),
      find: async (kind, pathOrName, from, place) => noted(await files.find(kind, pathOrName, from, place)),
      open: async (path, from, place) => {
        const file = await files.open(path, from, place);
        return file.members
          ? { ...file, members: file.members.map((each) => this.watchLarge(each)) }
          : this.watchLarge(file);
      },
    };
  }

  /** Notes a file as read, with its hash if that is known. */
  note(name: string, record: FileRecord | undefined): void {
    this.namesRead.add(name);
    if (record) this.records.set(name, record);
  }

  private watchLarge<File extends LargeFile>(file: File): File {
    const audit = this;
    async function* blocks(): AsyncGenerator<Uint8Array> {
      const digest = audit.digest(file.name);
      for await (const block of file.blocks()) {
        digest.add(block);
        yield block;
      }
      audit.note(file.name, digest.record());
    }
    const watched = { ...file, blocks };
    this.note(file.name, undefined);
    this.opened.push(watched);
    return watched;
  }

  /** Takes a file's bytes in order. `record` gives nothing without a hash. */
  private digest(file: string): { add(bytes: string | Uint8Array): void; record(): FileRecord | undefined } {
    const hash = this.newHash?.();
    let bytes = 0;
    return {
      add(block) {
        if (hash?.update(block)) bytes += Buffer.byteLength(block);
      },
      record: () => hash && { file, bytes, sha256: hash.copy().digest("hex") },
    };
  }
}
