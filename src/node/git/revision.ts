import { lstatSync, readlinkSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join, parse, resolve, sep } from "node:path";
import type { FolderEntry } from "../../batch/files.js";
import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { wholeOf } from "../../formats/large-file.js";
import { isFolder, namesIn } from "../disk.js";
import { entryOnDisk } from "../valuation-files.js";
import { askGit, openBlob } from "./git.js";

/** Something that the revision holds. */
export interface Committed {
  readonly kind: "folder" | "file" | "link";
  /** Where it would be checked out. */
  readonly path: string;
  /** The top folder of the repository, or of the submodule, that has the object. */
  readonly repository: string;
  readonly id: string;
}

/** Something that no revision can hold, since it is outside the repository or git ignores it. */
interface Unversioned {
  readonly kind: "unversioned";
  readonly path: string;
}

type Found = Committed | Unversioned;

const MOST_LINKS = 40;
const KINDS: Readonly<Record<string, Committed["kind"]>> = { "040000": "folder", "160000": "folder", "120000": "link" };

/** The revision `name` of the repository that holds `file`. */
export async function openRevision(name: string, file: string): Promise<Revision> {
  const top = await askGit(dirname(realpathSync(file)), ["rev-parse", "--show-toplevel"]);
  if (top.status !== 0) {
    const isOutside = top.complaint.startsWith("not a git repository");
    const hint = isOutside ? "`diff` compares with a commit. Start with `git init`, and commit the files." : undefined;
    const reason = isOutside ? "it is not in a git repository" : `git says: ${top.complaint}`;
    refuse("not-a-repository", `\`${file}\` has no history: ${reason}.`, hint);
  }
  const root = realpathSync(top.output.replace(/\n$/, ""));
  const warnings: Diagnostic[] = [];
  const verified = async (text: string): Promise<string | undefined> => {
    // No revision starts with `-`, and git would take one that did for a flag.
    if (text.startsWith("-")) return undefined;
    const args = ["-c", "core.warnAmbiguousRefs=true", "rev-parse", "--verify", text];
    const { status, output, complaint } = await askGit(root, args);
    const ambiguous = /^warning: refname '(.*)' is ambiguous/.exec(complaint)?.[1];
    if (ambiguous !== undefined && text === name) warnings.push(ambiguousName(ambiguous, output));
    return status === 0 && /^[\da-f]+\n$/.test(output) ? output.trim() : undefined;
  };
  // In two steps, since a name such as `:/Raise the rate` would swallow the suffix.
  const object = await verified(name);
  const commit = object && (await verified(`${object}^{commit}`));
  if (commit) return new Revision(name, commit, root, warnings);
  const hint =
    name === "HEAD"
      ? "Nothing has been committed yet."
      : name.includes("..")
        ? "Name one commit, not a range. `git merge-base main HEAD` prints the one at which a branch left main."
        : "Name one commit, branch or tag, such as HEAD~1 or origin/main. A shallow clone must fetch it first.";
  return refuse("unknown-revision", `Git knows no revision \`${name}\`.`, hint);
}

function ambiguousName(name: string, chosen: string): Diagnostic {
  const message = `The name \`${name}\` is ambiguous in git, which takes a tag before a branch. It chose ${chosen.slice(0, 12)}.`;
  return warning("ambiguous-revision", message, `Write \`tags/${name}\` or \`heads/${name}\` to say which.`);
}

/** The file system as it would be with one commit checked out. */
export class Revision {
  private readonly listings = new Map<string, Map<string, Committed>>();

  constructor(
    readonly name: string,
    readonly commit: string,
    private readonly root: string,
    readonly warnings: readonly Diagnostic[],
  ) {}

  /** Follows links as the revision has them. Gives nothing for a path that it could hold, but does not. */
  async find(path: string): Promise<Found | undefined> {
    const absolute = resolve(path);
    let trail: Found[] = [this.unversioned(parse(absolute).root)];
    const steps = stepsOf(absolute);
    for (let links = 0, step = steps.shift(); step !== undefined; step = steps.shift()) {
      if (step === "..") {
        if (trail.length > 1) trail.pop();
        continue;
      }
      const next = await this.child(trail[trail.length - 1], step);
      if (next === undefined) return undefined;
      const target = await targetOf(next);
      if (target === undefined) trail.push(next);
      else if (++links > MOST_LINKS) refuse("unreadable-file", `The links to \`${path}\` lead round in a circle.`);
      else {
        if (isAbsolute(target)) trail = [this.unversioned(parse(target).root)];
        steps.unshift(...stepsOf(target));
      }
    }
    return trail[trail.length - 1];
  }

  /** What was committed in a folder, and what git ignores there now. A file that is merely new is left out. */
  async list(path: string): Promise<FolderEntry[]> {
    const folder = await this.find(path);
    const onDisk = namesIn(folder?.path ?? path);
    if (folder?.kind === "unversioned") {
      return onDisk.map((name) => entryOnDisk(folder.path, name));
    }
    if (folder?.kind !== "folder") return [];
    const committed = await this.entriesOf(folder);
    const others = onDisk.filter((name) => !committed.has(name));
    const entries = (await ignored(folder, others)).map((name) => entryOnDisk(folder.path, name));
    for (const [name, entry] of committed) {
      const found = entry.kind === "link" ? await this.find(entry.path) : entry;
      const leadsToFolder = found?.kind === "unversioned" ? isFolder(found.path) : found?.kind === "folder";
      entries.push({ name, isFolder: leadsToFolder, isLink: entry.kind === "link" });
    }
    return entries;
  }

  private async child(parent: Found, name: string): Promise<Found | undefined> {
    const path = join(parent.path, name);
    if (parent.kind === "unversioned") return this.unversioned(path);
    if (parent.kind !== "folder") return undefined;
    const entry = (await this.entriesOf(parent)).get(name);
    return entry ?? ((await ignored(parent, [name])).length > 0 ? this.unversioned(path) : undefined);
  }

  /** The way into the revision is through the repository's top folder. */
  private unversioned(path: string): Found {
    const { root, commit } = this;
    const isTop = process.platform === "win32" ? path.toLowerCase() === root.toLowerCase() : path === root;
    return isTop ? { kind: "folder", path, repository: root, id: commit } : { kind: "unversioned", path };
  }

  private async entriesOf(folder: Committed): Promise<Map<string, Committed>> {
    const known = this.listings.get(folder.path);
    if (known) return known;
    // Asking for sizes here would make a partial clone download every file in the folder.
    const { status, output, complaint } = await askGit(folder.repository, ["ls-tree", "-z", "--full-tree", folder.id]);
    if (status !== 0) {
      const hint = "If it is a submodule, run `git submodule update --init` and fetch its history.";
      refuse("unreadable-file", `Git cannot list \`${folder.path}\` at ${this.name}: ${complaint}.`, hint);
    }
    const entries = new Map<string, Committed>();
    for (const [, mode, type, id, name] of output.matchAll(/(\d+) (\w+) (\w+)\t([^\0]+)\0/g)) {
      const path = join(folder.path, name);
      const repository = type === "commit" ? path : folder.repository;
      entries.set(name, { kind: KINDS[mode] ?? "file", path, repository, id });
    }
    this.listings.set(folder.path, entries);
    return entries;
  }
}

function stepsOf(path: string): string[] {
  const steps = path.slice(parse(path).root.length).replaceAll("/", sep).split(sep);
  return steps.filter((step) => step !== "" && step !== ".");
}

/** Nothing unless it is a link. */
async function targetOf(found: Found): Promise<string | undefined> {
  if (found.kind === "link") {
    return Buffer.from(await wholeOf(await openBlob(found.repository, found.id, found.path))).toString();
  }
  try {
    return found.kind === "unversioned" && lstatSync(found.path).isSymbolicLink()
      ? readlinkSync(found.path)
      : undefined;
  } catch {
    // Reading the file will say what is wrong with its path.
    return undefined;
  }
}

/** Those of a folder's `names` that git ignores. */
async function ignored({ repository, path }: Committed, names: readonly string[]): Promise<string[]> {
  if (names.length === 0) return [];
  const input = names.map((name) => `${join(path, name)}\0`).join("");
  const paths = new Set((await askGit(repository, ["check-ignore", "-z", "--stdin"], input)).output.split("\0"));
  return names.filter((name) => paths.has(join(path, name)));
}
