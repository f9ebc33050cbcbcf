import { refuse } from "../../diagnostics/error.js";
import { heldInMemory, type LargeFile } from "../../formats/large-file.js";
import type { DecimalMark } from "../../formats/numerals.js";

/** A policy by heading. Null and undefined are empty cells. */
type PolicyRecord = Readonly<Record<string, string | number | bigint | boolean | Date | null | undefined>>;
export type PolicyRecords = Iterable<PolicyRecord> | AsyncIterable<PolicyRecord>;

const ROWS_PER_BLOCK = 10_000;

/**
 * One line of CSV. A line break in a cell becomes a space, so that lines count rows.
 * Numbers take the `decimal` mark that was stated for those that are text.
 */
export function csvLine(cells: readonly PolicyRecord[string][], decimal: DecimalMark | undefined): string {
  const texts = cells.map((cell) => {
    if (typeof cell === "number") return decimal === "," ? `"${String(cell).replace(".", ",")}"` : String(cell);
    const text = cell instanceof Date ? dayText(cell) : String(cell ?? "");
    return `"${text.replaceAll('"', '""').replace(/\r?\n/g, " ")}"`;
  });
  return `${texts.join(",")}\n`;
}

/** `new Date(1980, 0, 1)` and `new Date("1980-01-01")` both mean that day, in any time zone. */
function dayText(date: Date): string {
  if (Number.isNaN(date.getTime())) return String(date);
  const isLocalMidnight = date.getHours() === 0 && date.getMinutes() === 0;
  const day = isLocalMidnight ? new Date(Date.UTC(date.getFullYear(), date.getMonth(), date.getDate())) : date;
  return day.toISOString().slice(0, 10);
}

/** Rows as CSV without its headings, which are the keys of an array's rows or of an iterable's first block. */
export async function recordsAsCsv(
  records: PolicyRecords,
  decimal: DecimalMark | undefined,
): Promise<{ headings: string[]; first: LargeFile; all(): AsyncIterable<Uint8Array> }> {
  const blocks = inBlocks(records);
  const opening: PolicyRecord[] = (await blocks.next()).value ?? [];
  const known = new Set<string>();
  for (const record of Array.isArray(records) ? records : opening) {
    for (const key of Object.keys(record ?? {})) known.add(key);
  }
  if (known.size === 0) refuse("no-policies", "`policies` holds no rows.", "Give objects such as { id: 1, age: 40 }.");
  const headings = [...known];
  let count = 0;

  function line(record: PolicyRecord): string {
    count++;
    const keys = typeof record === "object" && record !== null ? Object.keys(record) : [];
    if (keys.length === 0) refuse("bad-option", `Row ${count} of \`policies\` is not an object with values in it.`);
    const stray = keys.find((key) => !known.has(key));
    if (stray !== undefined) {
      const message = `Row ${count} has \`${stray}\`, which none of the first ${ROWS_PER_BLOCK} rows had.`;
      refuse("bad-option", message, "Give the first row every key, with null where it has no value.");
    }
    const cells = headings.map((heading) => (Object.hasOwn(record, heading) ? record[heading] : undefined));
    return csvLine(cells, decimal);
  }
  const encode = (block: readonly PolicyRecord[]): Uint8Array => new TextEncoder().encode(block.map(line).join(""));
  const bytes = encode(opening);
  async function* all(): AsyncGenerator<Uint8Array> {
    yield bytes;
    for await (const block of blocks) yield encode(block);
  }
  return { headings, first: heldInMemory({ name: "", bytes }), all };
}

async function* inBlocks(records: PolicyRecords): AsyncGenerator<PolicyRecord[], undefined> {
  let block: PolicyRecord[] = [];
  for await (const record of records) {
    // A copy, since a cursor may give the same object again with other values.
    if (block.push(typeof record === "object" ? { ...record } : record) < ROWS_PER_BLOCK) continue;
    yield block;
    block = [];
  }
  if (block.length > 0) yield block;
}
