import type { ValuationFiles } from "../batch/files.js";
import { Checker } from "../check/checker.js";
import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import { fileName } from "../diagnostics/words.js";
import type { Range } from "../expression/syntax.js";
import { formatFigure } from "../formats/figures.js";
import { type OpenDocument, sourceFile, startsWith, YamlDraft } from "./draft.js";

/** A diagnostic, at a range of an open document. */
export interface Mark extends Range, Pick<Diagnostic, "severity" | "code" | "message" | "hint"> {
  /** The text that its "did you mean" would put in the range. */
  readonly fix?: string;
  /** Where the fault really is, if that is in a file which the range names. */
  readonly origin?: Place;
}

/** What an example computed, to be shown at the end of the figure that it expects. */
export interface Figure {
  readonly offset: number;
  readonly label: string;
  /** The result's path and every digit of it. */
  readonly exact: string;
  readonly agrees: boolean;
}

export interface Annotations {
  readonly marks: readonly Mark[];
  readonly figures: readonly Figure[];
}

/** Progress is told before each of the first valuations, and then before one in this many. */
const PROGRESS_STEP = 50;

/**
 * What `curtate check` finds in the documents, for each of them. `onProgress` is given the findings so far before an
 * example is valued, since that may be slow.
 */
export async function annotate(
  documents: readonly OpenDocument[],
  files: ValuationFiles,
  onProgress: (annotations: Annotations[]) => void,
): Promise<Annotations[]> {
  const namedAt = new Map<string, Place>();
  const pages = documents.map((document) => new MarkPlacer(document, namedAt));
  let valuations = 0;
  const checker = new Checker(notingNames(files, namedAt), {
    beforeValuing() {
      if (++valuations <= PROGRESS_STEP || valuations % PROGRESS_STEP === 0) onProgress(annotations());
    },
  });
  function annotations(): Annotations[] {
    const { diagnostics, figures } = checker;
    const owners = diagnostics.map((diagnostic) => ownerOf(diagnostic, pages));
    return pages.map((page) => ({
      marks: diagnostics.filter((_, at) => owners[at] === page).map((diagnostic) => page.markOf(diagnostic)),
      figures: figures
        .filter(({ place }) => place.file === page.name)
        .map(({ path, actual, agrees, place }) => ({
          offset: page.rangeOf(place).end,
          label: `${agrees ? "✓" : "✗"} ${formatFigure(actual)}`,
          exact: `${path} = ${actual}`,
          agrees,
        })),
    }));
  }
  for (const { name, text, kind } of documents) await checker.check(sourceFile(name, text), kind);
  return annotations();
}

/** A fault goes to the document that it is in, or else the one that names its file, or else the first. */
function ownerOf(diagnostic: Diagnostic, pages: readonly MarkPlacer[]): MarkPlacer {
  return (
    pages.find(({ name }) => name === diagnostic.file) ?? pages.find((page) => page.leadTo(diagnostic)) ?? pages[0]
  );
}

function notingNames(files: ValuationFiles, namedAt: Map<string, Place>): ValuationFiles {
  const noted = async <File extends { name: string }>(opening: Promise<File>, place?: Place): Promise<File> => {
    const file = await opening;
    if (place && !namedAt.has(file.name)) namedAt.set(file.name, place);
    return file;
  };
  return {
    list: (folder, from) => files.list(folder, from),
    read: (path, from, place) => noted(files.read(path, from, place), place),
    open: (path, from, place) => noted(files.open(path, from, place), place),
    find: (kind, pathOrName, from, place) => noted(files.find(kind, pathOrName, from, place), place),
  };
}

/** Turns the readers' lines and columns into ranges of one document's text. */
export class MarkPlacer {
  readonly name: string;
  private readonly text: string;
  private readonly lineStarts: readonly number[];
  private draft?: YamlDraft;

  /** `namedAt` has the place at which each other file was named. */
  constructor(
    { name, text }: OpenDocument,
    private readonly namedAt: ReadonlyMap<string, Place> = new Map(),
  ) {
    this.name = name;
    this.text = text;
    const ends = [...text.matchAll(/\r\n?|\n/g)].map((match) => match.index + match[0].length);
    // The readers do not count a byte-order mark.
    this.lineStarts = [text.startsWith("\ufeff") ? 1 : 0, ...ends];
  }

  /** A place with no column is its whole line, and one with no line is the first. */
  rangeOf({ line = 1, column, length = 1 }: Place): Range {
    const lineStart = this.lineStarts[line - 1] ?? this.text.length;
    const rest = this.text.slice(lineStart, this.lineStarts[line]).replace(/[\r\n]+$/, "").length;
    if (column === undefined) return { start: lineStart, end: lineStart + rest };
    return { start: lineStart + Math.min(column - 1, rest), end: lineStart + Math.min(column - 1 + length, rest) };
  }

  /** The place in this document from which a chain of named files leads to `place`, and the first of those files. */
  leadTo(place: Place): { place: Place; file: string } | undefined {
    let { file } = place;
    for (let steps = this.namedAt.size; file !== undefined && steps > 0; steps--) {
      const naming = this.namedAt.get(file);
      if (naming?.file === this.name) return { place: naming, file };
      file = naming?.file;
    }
    return undefined;
  }

  markOf(diagnostic: Diagnostic): Mark {
    const { severity, code, message, hint, file = this.name, line, column, length } = diagnostic;
    if (file !== this.name) {
      const lead = this.leadTo(diagnostic);
      const isNamed = (text: string): boolean =>
        [text, `${text}.yaml`].map(fileName).includes(fileName(lead?.file ?? ""));
      const range = this.narrowed(this.rangeOf(lead?.place ?? {}), isNamed);
      const where = `${fileName(file)}${line === undefined ? "" : `:${line}`}`;
      return {
        ...range,
        severity,
        code,
        message: `${where}: ${message}`,
        hint,
        origin: { file, line, column, length },
      };
    }
    const quoted = [...message.matchAll(/`["']?([^`]+?)["']?`/g)].map((match) => match[1]);
    const isQuoted = (text: string): boolean => quoted.some((each) => fileName(each) === fileName(text));
    const given = this.rangeOf(diagnostic);
    const range = code === "example-failed" ? given : this.narrowed(given, isQuoted);
    const [, quote = "", written] = /^(["'])?(.*?)\1?$/s.exec(this.text.slice(range.start, range.end)) as string[];
    const meant = /Did you mean (?:`([^`]+)`|([-+.\d]+%))\?/.exec(`${hint} ${message}`);
    if (!meant || !isQuoted(written)) return { ...range, severity, code, message, hint };
    // The hint for a missing file gives its path from the working folder, and only the last part was mistyped.
    const word = code === "missing-file" ? written.replace(/[^/]*$/, () => fileName(meant[1])) : (meant[1] ?? meant[2]);
    return { ...range, severity, code, message, hint, fix: quote + word + quote };
  }

  /** The engine places a fault in an example at the example, or at a figure. This finds the key or value at fault. */
  private narrowed(range: Range, isSubject: (text: string) => boolean): Range {
    this.draft ??= new YamlDraft(this.text);
    const { tokens } = this.draft;
    const first = tokens.find(({ start }) => start >= range.start);
    if (first?.path[0] !== "examples" || first.path.length < 3) return range;
    const isWhole = first.isKey && first.path.length === 3;
    const holder = isWhole ? first.path.slice(0, 2) : first.path;
    const within = tokens.filter(({ path }) => startsWith(path, holder));
    if (isWhole && within[0] !== first) return range;
    const subject = within.findLast(({ text }) => text !== "" && isSubject(text));
    return subject ? { start: subject.start, end: subject.end } : range;
  }
}
