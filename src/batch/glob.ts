import { type Diagnostic, type Place, warning } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { documentKind } from "../formats/documents/document.js";
import type { SourceFile } from "../formats/files.js";
import type { FoundFile, ValuationFiles } from "./files.js";
import type { Named } from "./valuation.js";

/** A link to a folder that `**` passed over, and the rest of the pattern from there. */
interface SkippedLink {
  readonly folder: string;
  readonly steps: readonly string[];
}

const DOCUMENT = /\.(ya?ml|json)$/i;

/** Finds the products or the bases that the valuation in the file `from` names, by path, shipped name or glob. */
export class DocumentFinder {
  private readonly found: SourceFile[] = [];
  private readonly behindLinks: { link: string; file: SourceFile; place: Place }[] = [];

  constructor(
    private readonly kind: "product" | "basis",
    private readonly from: string,
    private readonly files: ValuationFiles,
  ) {}

  async filesFor({ name, place }: Named): Promise<FoundFile[]> {
    const { kind, from, files } = this;
    const found = isGlob(name) ? await this.matching(name, place) : [await files.find(kind, name, from, place)];
    this.found.push(...found);
    return found;
  }

  /** One for each link that hides a document which is not read in some other way. */
  warnings(): Diagnostic[] {
    const isRead = ({ bytes }: SourceFile): boolean =>
      this.found.some(
        (other) => other.bytes.length === bytes.length && other.bytes.every((byte, at) => byte === bytes[at]),
      );
    const missed = this.behindLinks.filter(({ file }) => !isRead(file));
    return [...new Map(missed.map((each) => [each.link, each])).values()].map(({ link, file, place }) => {
      const message = `\`**\` passes over the link \`${link}\`, so \`${file.name}\` is left out.`;
      return warning("skipped-link", message, `To include it, list \`${link}**\` too.`, place);
    });
  }

  private async matching(pattern: string, place: Place): Promise<SourceFile[]> {
    const links: SkippedLink[] = [];
    const matched = await this.documents(await this.walk("", pattern.split("/"), links), place);
    // A file of no known kind is kept, so that a product whose first key is misspelt is reported and not skipped.
    const found = matched.filter((file) => (documentKind(file) ?? this.kind) === this.kind);
    for (const { folder, steps } of links) {
      for (const file of await this.documents(await this.walk(folder, steps, []), place)) {
        if (documentKind(file) === this.kind) this.behindLinks.push({ link: folder, file, place });
      }
    }
    if (found.length > 0) return found;
    const hint = pattern.includes("\\")
      ? "Separate folders with `/`, which works on every system."
      : `A glob is relative to the file that holds it.${links.length > 0 ? " `**` passes over links to folders." : ""}`;
    return refuse("no-match", `No ${this.kind} matches \`${pattern}\`.`, hint, place);
  }

  private async documents(paths: readonly string[], place: Place): Promise<SourceFile[]> {
    const read: SourceFile[] = [];
    for (const path of paths.toSorted())
      if (DOCUMENT.test(path)) read.push(await this.files.read(path, this.from, place));
    return read;
  }

  /** The files under `folder` that the steps of a pattern match. `links` gathers those that `**` did not follow. */
  private async walk(folder: string, steps: readonly string[], links: SkippedLink[]): Promise<string[]> {
    const [step, ...rest] = steps;
    if (rest.length > 0 && !isGlob(step)) return this.walk(`${folder}${step}/`, rest, links);
    const { default: matcher } = await import("picomatch/posix.js");
    const deep = step === "**";
    const matches = matcher(deep ? "*" : step || "*");
    const found = deep ? await this.walk(folder, rest.length > 0 ? rest : ["*"], links) : [];
    const entries = await this.files.list(folder || ".", this.from);
    // A name such as `copy [1].yaml` means that file, where there is one.
    const named = entries.filter(({ name }) => name === step);
    for (const { name, isFolder, isLink } of named.length > 0 ? named : entries) {
      if (!(name === step || matches(name)) || name === "node_modules") continue;
      if (!isFolder && !deep && rest.length === 0) found.push(folder + name);
      if (!isFolder || !(deep || rest.length > 0)) continue;
      if (deep && isLink) links.push({ folder: `${folder}${name}/`, steps });
      else found.push(...(await this.walk(`${folder}${name}/`, deep ? steps : rest, links)));
    }
    return found;
  }
}

function isGlob(path: string): boolean {
  return /[*?]|\{.*,.*\}|\[.+\]/.test(path);
}
