import type { Place } from "../../diagnostics/diagnostic.js";
import type { Range } from "../../expression/syntax.js";

/** The keys and list positions that lead from the top of a document to one of its values. */
export type Path = readonly (string | number)[];

/** Where one value of a document was written. */
export interface Written extends Range {
  readonly key?: Range;
  /** A mapping's entries or a list's items, in the order written. */
  readonly parts?: ReadonlyMap<string, Written>;
  /** A scalar's text, without quotes or escapes, and the style in which it was written. */
  readonly scalar?: { readonly text: string; readonly style: string | undefined };
}

/** Further along a line than this, a place has no excerpt: every node of a product would carry a copy. */
const FURTHEST_EXCERPT = 2000;
const EXCERPT_AFTER = 200;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|[\s\S])/y;

/** A file's text, which turns offsets into lines and columns. */
export class Lines {
  private readonly starts = [0];

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.starts.push(at + 1);
  }

  place({ start, end }: Range): Place {
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= start) low = middle;
      else high = middle - 1;
    }
    const lineStart = this.starts[low];
    const lineEnd = (this.starts[low + 1] ?? this.text.length + 1) - 1;
    const column = start - lineStart + 1;
    const place = { file: this.file, line: low + 1, column, length: Math.max(1, Math.min(end, lineEnd) - start) };
    if (column > FURTHEST_EXCERPT) return place;
    return { ...place, excerpt: this.text.slice(lineStart, Math.min(lineEnd, start + EXCERPT_AFTER)) };
  }
}

/** Finds where each value of a document was written. */
export class Outline {
  private readonly offsets = new Map<Written, readonly Range[]>();

  constructor(
    private readonly lines: Lines,
    private readonly root: Written,
  ) {}

  /**
   * The place of a value, or of `range` within its text. A mapping or a list is shown by its key,
   * and a value that is not there by what would hold it.
   */
  readonly placeOf = (path: Path, range?: Range): Place => {
    const { written, found } = this.follow(path);
    if (!found || !written.scalar || written.start === written.end) return this.lines.place(written.key ?? written);
    if (!range) return this.lines.place(written);
    const offsets = this.offsets.get(written) ?? offsetsOf(written, this.lines.text);
    this.offsets.set(written, offsets);
    const first = offsets[Math.min(range.start, offsets.length - 1)];
    const last = offsets[Math.min(Math.max(range.start, range.end - 1), offsets.length - 1)];
    return this.lines.place({ start: first.start, end: last.end });
  };

  readonly placeOfKey = (path: Path): Place => {
    const { written } = this.follow(path);
    return this.lines.place(written.key ?? written);
  };

  readonly has = (path: Path): boolean => this.follow(path).found;

  /** A mapping's keys in the order written, which an object does not keep for keys that are numbers. */
  readonly keysOf = (path: Path): string[] => {
    const { written, found } = this.follow(path);
    return found ? [...(written.parts ?? [])].filter(([, part]) => part.key).map(([key]) => key) : [];
  };

  /** A scalar as it was written, so that `0.50` is not `0.5`. */
  readonly textOf = (path: Path): string => {
    const { written, found } = this.follow(path);
    return (found && written.scalar?.text) || "";
  };

  private follow(path: Path): { written: Written; found: boolean } {
    let written = this.root;
    for (const step of path) {
      const part = written.parts?.get(String(step));
      if (!part) return { written, found: false };
      written = part;
    }
    return { written, found: true };
  }
}

/**
 * Where each character of a scalar's text stands in the file, and then its end. Folding and indentation change only
 * white space, so the other characters pair off in order.
 */
function offsetsOf(written: Written, source: string): Range[] {
  const marks = marksOf(written, source);
  const offsets: Range[] = [];
  let end = marks[0]?.start ?? written.start;
  let next = 0;
  for (const unit of (written.scalar?.text ?? "").split("")) {
    const mark = /\s/.test(unit) ? undefined : marks[next++];
    offsets.push(mark ?? { start: end, end });
    end = mark?.end ?? end;
  }
  return [...offsets, { start: end, end }];
}

/** The source of each character that is not white space. */
function marksOf({ start, end, scalar }: Written, source: string): Range[] {
  const style = scalar?.style ?? "PLAIN";
  const quotes = style.startsWith("QUOTE") ? 1 : 0;
  const marks: Range[] = [];
  let at = style.startsWith("BLOCK") ? source.indexOf("\n", start) + 1 || end : start + quotes;
  while (at < end - quotes) {
    let [stands, width] = [source[at], 1];
    if (style === "QUOTE_SINGLE" && stands === "'") width = 2;
    if (style === "QUOTE_DOUBLE" && stands === "\\") [stands, width] = escapeAt(source, at);
    if (!/\s/.test(stands)) marks.push(...Array<Range>(stands.length).fill({ start: at, end: at + width }));
    at += width;
  }
  return marks;
}

function escapeAt(source: string, at: number): [stands: string, width: number] {
  ESCAPE.lastIndex = at;
  const [whole = "\\", ...digits] = ESCAPE.exec(source) ?? [];
  const code = digits.find((part) => part !== undefined);
  if (code !== undefined) return [String.fromCodePoint(Number.parseInt(code, 16)), whole.length];
  return [/[tnvfr_LP\s]/.test(whole) ? " " : whole.slice(-1), whole.length];
}
