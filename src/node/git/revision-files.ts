import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { ValuationFiles } from "../../batch/files.js";
import { type Diagnostic, type Place, warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import type { SourceFile } from "../../formats/files.js";
import { heldInMemory, type LargeFile, wholeOf } from "../../formats/large-file.js";
import { MEGABYTE, MOST_TABLE_BYTES } from "../../formats/limits.js";
import { pathFrom } from "../disk.js";
import { type ShippedKind, shipped } from "../shipped.js";
import { valuationDisk } from "../valuation-files.js";
import { askGit, openBlob } from "./git.js";
import type { Committed, Revision } from "./revision.js";

const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n(?:.*\r?\n)*?oid sha256:([\da-f]{64})/;
/** No pointer of Git LFS is longer. */
const SMALL_BYTES = 1024;

/** A valuation's files as a revision has them. Each keeps the name that it has in the working tree. */
export class RevisionFiles implements ValuationFiles {
  /** One for each file whose changes the comparison cannot show. */
  readonly warnings: Diagnostic[] = [];

  constructor(private readonly revision: Revision) {}

  async read(path: string, from?: string, place?: Place): Promise<SourceFile> {
    const file = await this.open(path, from, place);
    if (file.size > MOST_TABLE_BYTES) {
      const message = `\`${file.name}\` is larger than ${MOST_TABLE_BYTES / MEGABYTE} MB, which no document or table may be.`;
      refuse("too-large", message, undefined, place);
    }
    return { name: file.name, bytes: await wholeOf(file) };
  }

  /** A shipped name means the same on both sides. */
  find(kind: ShippedKind, pathOrName: string, from?: string, place?: Place): Promise<SourceFile> {
    const path = shipped(kind).get(pathOrName);
    return path === undefined ? this.read(pathOrName, from, place) : valuationDisk.read(path);
  }

  list(folder: string, from?: string): ReturnType<ValuationFiles["list"]> {
    return this.revision.list(pathFrom(folder, from));
  }

  async open(path: string, from?: string, place?: Place): Promise<LargeFile> {
    const name = pathFrom(path, from);
    const { revision } = this;
    const found = await revision.find(name);
    if (found?.kind === "file") return this.committed(name, found, place);
    if (found?.kind === "folder") refuse("unreadable-file", `\`${name}\` is a folder.`, "Name a file in it.", place);
    const onDisk = found?.path ?? name;
    if (!existsSync(onDisk))
      refuse("missing-file", `The file \`${name}\` is not in ${revision.name}.`, undefined, place);
    const reason = found ? "is outside the repository, or git ignores it" : `is not in ${revision.name}`;
    const message = `\`${name}\` ${reason}, so both sides read it as it is now, and no change to it can show.`;
    this.warnings.push(warning("not-in-revision", message));
    return { ...(await valuationDisk.open(onDisk, undefined, place)), name };
  }

  private async committed(name: string, entry: Committed, place: Place | undefined): Promise<LargeFile> {
    if (await isLeftOut(entry)) {
      const message = `This sparse checkout leaves out \`${name}\`, so only ${this.revision.name} has it, as if it had been deleted.`;
      this.warnings.push(warning("not-checked-out", message, "Bring it in with `git sparse-checkout add`."));
    }
    const file = await openBlob(entry.repository, entry.id, name);
    if (file.size > SMALL_BYTES) return file;
    const bytes = await wholeOf(file);
    const hash = LFS_POINTER.exec(Buffer.from(bytes).toString())?.[1];
    if (hash === undefined) return heldInMemory({ name, bytes });

    // Git LFS itself would download the file and write to the repository, so only copies at hand are used.
    const gitFolder = (await askGit(entry.repository, ["rev-parse", "--git-common-dir"])).output.trim();
    const stored = join(
      resolve(entry.repository, gitFolder),
      "lfs",
      "objects",
      hash.slice(0, 2),
      hash.slice(2, 4),
      hash,
    );
    for (const path of [stored, entry.path].filter((candidate) => existsSync(candidate))) {
      const copy = await valuationDisk.open(path, undefined, place);
      if ((await sha256Of(copy.blocks())) === hash) return { ...copy, name };
    }
    const message = `\`${name}\` is kept in Git LFS, and its content at ${this.revision.name} has not been fetched.`;
    return refuse("missing-file", message, `Run \`git lfs fetch origin ${this.revision.commit}\`.`, place);
  }
}

/** Whether git still tracks a file that it has been told not to check out. */
async function isLeftOut({ repository, path }: Committed): Promise<boolean> {
  if (existsSync(path)) return false;
  return (await askGit(repository, ["--literal-pathspecs", "ls-files", "-t", "--", path])).output.startsWith("S ");
}

export async function sha256Of(blocks: AsyncIterable<Uint8Array | string>): Promise<string> {
  const hash = createHash("sha256");
  for await (const block of blocks) hash.update(block);
  return hash.digest("hex");
}
