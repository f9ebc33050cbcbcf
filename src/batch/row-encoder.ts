import { csvCell } from "../formats/csv-write.js";

export type RowFormat = "csv" | "json" | "jsonl" | "xlsx" | "parquet";

/** `undefined` and NaN are empty cells. */
export type Cell = string | number | undefined;

/** What surrounds a value. */
type Wrapping = readonly [before: string, after: string];

interface Grammar {
  /** What comes before a column's cell. */
  lead(column: number, heading: string): string;
  readonly rowEnd: string;
  readonly empty: string;
  readonly number: Wrapping;
  /** For text of letters and digits, which needs no escaping. */
  readonly plain: Wrapping;
  text(text: string): string;
}

function jsonGrammar(rowStart: string, rowEnd: string): Grammar {
  return {
    lead: (column, heading) => `${column === 0 ? rowStart : ","}${JSON.stringify(heading)}:`,
    rowEnd,
    empty: "null",
    number: ["", ""],
    plain: ['"', '"'],
    text: (text) => JSON.stringify(text),
  };
}

const GRAMMARS: Readonly<Record<RowFormat, Grammar>> = {
  csv: {
    lead: (column) => (column === 0 ? "" : ","),
    rowEnd: "\n",
    empty: "",
    number: ["", ""],
    plain: ["", ""],
    text: csvCell,
  },
  /** Every row starts with a comma, which the writer of the file drops from the first. */
  json: jsonGrammar(",\n{", "}"),
  jsonl: jsonGrammar("{", "}\n"),
  /** Parquet is written by column, so its rows go to the writer as JSON arrays, each after a comma. */
  parquet: { ...jsonGrammar("", "]"), lead: (column) => (column === 0 ? ",[" : ",") },
  /** The rows of a worksheet's XML. An inline string is never run as a formula. */
  xlsx: {
    lead: (column) => (column === 0 ? "<row>" : ""),
    rowEnd: "</row>",
    empty: "<c/>",
    number: ["<c><v>", "</v></c>"],
    plain: ['<c t="inlineStr"><is><t>', "</t></is></c>"],
    text: (text) => `<c t="inlineStr"><is><t>${escapeSheetText(text)}</t></is></c>`,
  },
};

/** XML cannot hold most control characters, so a worksheet writes `_x0001_`, and must guard text that looks so. */
function escapeSheetText(text: string): string {
  return text
    .replace(/[^\P{Cc}\t\n]|[\ufffe\uffff]|_(?=x[\da-f]{4}_)/giu, (unit) => {
      return `_x${unit.charCodeAt(0).toString(16).padStart(4, "0")}_`;
    })
    .replace(/[&<>]/g, (mark) => (mark === "&" ? "&amp;" : mark === "<" ? "&lt;" : "&gt;"));
}

/** Room for any number with its wrapping. */
const SLACK = 64;

/** Writes rows as bytes, cell by cell, so that each thread can format its own. */
export class RowEncoder {
  private readonly grammar: Grammar;
  private readonly leads: readonly Uint8Array[];
  private readonly repeats = new Map<readonly Cell[], Uint8Array>();
  private readonly encoder = new TextEncoder();
  private bytes = new Uint8Array(1 << 16);
  private length = 0;
  private column = 0;

  constructor(format: RowFormat, headings: readonly string[]) {
    this.grammar = GRAMMARS[format];
    this.leads = headings.map((heading, column) => this.encoder.encode(this.grammar.lead(column, heading)));
  }

  cell(cell: Cell): void {
    if (typeof cell !== "string") {
      this.number(cell ?? Number.NaN);
      return;
    }
    const encoded = this.encoder.encode(this.grammar.text(cell));
    this.startCell(encoded.length);
    this.copy(encoded, 0, encoded.length);
  }

  number(number: number): void {
    this.startCell(0);
    if (Number.isNaN(number)) this.ascii(this.grammar.empty);
    else {
      this.ascii(this.grammar.number[0]);
      if (number >= 0 && (number | 0) === number) this.whole(number | 0);
      // The same digits as `String`, in half the time: it bypasses V8's cache of numbers' texts.
      else this.ascii(JSON.stringify(number));
      this.ascii(this.grammar.number[1]);
    }
  }

  /** Copies text that no format needs to escape. Writes nothing, and says so, for any other. */
  plainText(source: Uint8Array, start: number, end: number): boolean {
    for (let at = start; at < end; at++) {
      const byte = source[at];
      const isAlphanumeric = (byte - 0x30) >>> 0 < 10 || ((byte | 0x20) - 0x61) >>> 0 < 26;
      // `-`, `.` and `/`, after the first character.
      if (!isAlphanumeric && (at === start || (byte - 0x2d) >>> 0 > 2)) return false;
    }
    this.startCell(end - start);
    this.ascii(this.grammar.plain[0]);
    this.copy(source, start, end);
    this.ascii(this.grammar.plain[1]);
    return true;
  }

  /** Cells that come again and again, as the same list and in the same columns: they are encoded once. */
  repeated(cells: readonly Cell[]): void {
    const known = this.repeats.get(cells);
    if (known === undefined) {
      const start = this.length;
      for (const cell of cells) this.cell(cell);
      this.repeats.set(cells, this.bytes.slice(start, this.length));
    } else {
      this.reserve(known.length);
      this.copy(known, 0, known.length);
      this.column += cells.length;
    }
  }

  endRow(): void {
    this.reserve(0);
    this.ascii(this.grammar.rowEnd);
    this.column = 0;
  }

  /** A copy of the rows written since `clear`. */
  written(): Uint8Array<ArrayBuffer> {
    return this.bytes.slice(0, this.length);
  }

  clear(): void {
    this.length = 0;
    this.column = 0;
  }

  private startCell(length: number): void {
    const lead = this.leads[this.column++];
    this.reserve(lead.length + length);
    this.copy(lead, 0, lead.length);
  }

  private reserve(length: number): void {
    if (this.length + length + SLACK <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + length + SLACK));
    larger.set(this.bytes);
    this.bytes = larger;
  }

  private copy(source: Uint8Array, start: number, end: number): void {
    const { bytes } = this;
    let to = this.length;
    for (let at = start; at < end; at++) bytes[to++] = source[at];
    this.length = to;
  }

  private ascii(text: string): void {
    const { bytes } = this;
    let to = this.length;
    for (let at = 0; at < text.length; at++) bytes[to++] = text.charCodeAt(at);
    this.length = to;
  }

  private whole(number: number): void {
    let to = this.length;
    for (let rest = number; rest >= 10; rest = (rest / 10) | 0) to++;
    this.length = to + 1;
    let rest = number;
    do {
      this.bytes[to--] = 0x30 + (rest % 10);
      rest = (rest / 10) | 0;
    } while (rest > 0);
  }
}

export function encodeRows(
  format: RowFormat,
  headings: readonly string[],
  rows: readonly (readonly Cell[])[],
): Uint8Array {
  const encoder = new RowEncoder(format, headings);
  for (const row of rows) {
    for (const cell of row) encoder.cell(cell);
    encoder.endRow();
  }
  return encoder.written();
}
