import { refuse } from "../../diagnostics/error.js";
import { MEGABYTE } from "../limits.js";
import { type Dialect, QUOTE, SPACE } from "./scanner.js";

/** Whole rows, the last of which ends in a line break. Its bytes hold only until the next chunk is asked for. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly firstLine: number;
  /** Its share of the book's size, where that is not its length. */
  readonly extent?: number;
}

/** A stretch of a book's or a grid's size; `to` is exclusive. It holds the tasks that start within it. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export const EVERYTHING: Span = { from: 0, to: Infinity };

/** The tasks that start within a span. It reads to the end all the same, since a file is checked and hashed then. */
export async function* startingWithin<Task>(
  { from, to }: Span,
  tasks: Iterable<Task> | AsyncIterable<Task>,
  extentOf: (task: Task) => number,
): AsyncGenerator<Task> {
  let position = 0;
  for await (const task of tasks) {
    const start = position;
    position += extentOf(task);
    if (start >= from && start < to) yield task;
  }
}

const LONGEST_ROW = 4 * MEGABYTE;

/**
 * Cuts bytes into chunks of whole rows, of about `size`. The cuts never depend on how the bytes arrive or on who
 * will value them, which is what makes totals the same for any number of threads.
 */
export async function* cutChunks(
  blocks: AsyncIterable<Uint8Array>,
  dialect: Dialect,
  start: { readonly file: string; readonly line: number; readonly offset: number },
  size: number,
): AsyncGenerator<Chunk> {
  let { line, offset: toSkip } = start;
  let buffer = new Uint8Array(size);
  let filled = 0;

  for await (const block of blocks) {
    let at = Math.min(toSkip, block.length);
    toSkip -= at;
    while (at < block.length) {
      const taken = block.subarray(at, at + buffer.length - filled);
      buffer.set(taken, filled);
      at += taken.length;
      filled += taken.length;
      if (filled < buffer.length) break;

      const { end, lines } = wholeRows(buffer, dialect);
      if (end === 0 && filled >= LONGEST_ROW) refuseEndlessRow(start.file, line);
      if (end > 0) yield { bytes: buffer.subarray(0, end), firstLine: line };
      line += lines;
      const rest = buffer.subarray(end);
      const length = Math.max(size, 2 * rest.length);
      if (length !== buffer.length) buffer = new Uint8Array(length);
      buffer.set(rest);
      filled = rest.length;
    }
  }
  if (filled === 0) return;
  buffer[filled++] = dialect.newline;
  const { end, lines } = wholeRows(buffer.subarray(0, filled), dialect);
  if (end < filled) refuseEndlessRow(start.file, line + lines);
  yield { bytes: buffer.subarray(0, end), firstLine: line };
}

function refuseEndlessRow(file: string, line: number): never {
  const hint = "Look there for a quote that is never closed. A row may hold at most 4 MB.";
  return refuse("unclosed-quote", `The row that starts on line ${line} has no end.`, hint, { file, line });
}

/** Where the last whole row ends, and how many lines lie before that. `bytes` starts at the start of its buffer. */
export function wholeRows(bytes: Uint8Array, dialect: Dialect): { end: number; lines: number } {
  const lines = countLinesWithoutQuotes(bytes, dialect.newline);
  return lines < 0 ? followQuotes(bytes, dialect) : { end: bytes.lastIndexOf(dialect.newline) + 1, lines };
}

/** -1 if there is a quote. Takes four bytes at a time, since one thread does this for the whole file. */
function countLinesWithoutQuotes(bytes: Uint8Array, newline: number): number {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
  const newlines = (newline * 0x01010101) | 0;
  const quotes = (QUOTE * 0x01010101) | 0;
  let lines = 0;
  let quoted = 0;
  // The odd bytes come first: code after the long loop would make V8 drop its optimised version at each call.
  for (let at = 4 * words.length; at < bytes.length; at++) {
    if (bytes[at] === QUOTE) return -1;
    if (bytes[at] === newline) lines++;
  }
  for (let at = 0; at < words.length; ) {
    // Each byte of `counts` counts for its own place in the word, and is emptied before the four could pass 255.
    let counts = 0;
    for (const stop = Math.min(at + 63, words.length); at < stop; at++) {
      const word = words[at];
      const other = word ^ quotes;
      quoted |= (other - 0x01010101) & ~other;
      counts = (counts + zeroBytes(word ^ newlines)) | 0;
    }
    if ((quoted & 0x80808080) !== 0) return -1;
    lines += Math.imul(counts, 0x01010101) >>> 24;
  }
  return lines;
}

/** 1 in each byte where `word` has 0, and 0 in the others. */
function zeroBytes(word: number): number {
  return ~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word | 0x7f7f7f7f) >>> 7;
}

/** Reads quotes as the scanner does: one opens a cell only at the cell's start. */
function followQuotes(bytes: Uint8Array, { separator, newline }: Dialect): { end: number; lines: number } {
  let end = 0;
  let lines = 0;
  let linesSeen = 0;
  let atCellStart = true;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE && atCellStart) {
      for (at++; at < bytes.length; at++) {
        if (bytes[at] === newline) linesSeen++;
        else if (bytes[at] === QUOTE && (++at === bytes.length || bytes[at] !== QUOTE)) break;
      }
      at--;
      atCellStart = false;
    } else if (byte === newline) {
      end = at + 1;
      lines = ++linesSeen;
      atCellStart = true;
    } else if (byte !== SPACE) atCellStart = byte === separator;
  }
  return { end, lines };
}
