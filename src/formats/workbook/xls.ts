import { readStreams } from "./compound-file.js";
import { builtInFormat } from "./number-format.js";

// Record types of the Excel binary format.
const BEGIN = 0x0809;
const END = 0x000a;
const SHEET = 0x0085;
const FORMULA = 0x0006;
const MERGED_CELLS = 0x00e5;
const CONTINUE = 0x003c;
const PASSWORD = 0x002f;
const TEXT = { shared: 0x00fc, ofFormula: 0x0207 };
const SETTINGS = { date1904: 0x0022, codePage: 0x0042, style: 0x00e0, format: 0x041e };
const CELLS = {
  number: 0x0203,
  short: 0x027e,
  shorts: 0x00bd,
  label: 0x0204,
  shared: 0x00fd,
  rich: 0x00d6,
  error: 0x0205,
};
/** A formula's record has its cell and saved result, then the length of its tokens and the tokens. */
const FORMULA_RESULT_SIZE = 20;
const SHORT_DATE_FORMAT = 14;

/**
 * An .xls file's records, less all but its sheets' values; damage throws a plain Error.
 * Given a whole file with one bad byte in a formula or a chain of sectors, the spreadsheet library can loop for ever.
 */
export function valueRecords(bytes: Uint8Array): Uint8Array {
  const streams = readStreams(bytes);
  if (streams.has("encryptedpackage")) throw new Error("password");
  const source = (streams.get("workbook") ?? streams.get("book"))?.();
  if (source === undefined) throw new Error("it holds no sheets");
  const kept = new Set([BEGIN, END, SHEET, FORMULA, MERGED_CELLS, ...[TEXT, SETTINGS, CELLS].flatMap(Object.values)]);
  const output = new Uint8Array(source.length);
  const [from, to] = [new DataView(source.buffer, source.byteOffset, source.length), new DataView(output.buffer)];
  if (from.getUint16(0, true) !== BEGIN) throw new Error("it is older than Excel 5");

  const moved = new Map<number, number>();
  const sheets: number[] = [];
  const ownFormats = new Set<number>();
  let [at, written, depth, inText] = [0, 0, 0, false];
  while (depth > 0 || (at + 4 <= source.length && from.getUint16(at, true) === BEGIN)) {
    const [type, length] = [from.getUint16(at, true), from.getUint16(at + 2, true)];
    if (type === PASSWORD) throw new Error("password");
    if (type === FORMULA && length < FORMULA_RESULT_SIZE + 2) throw new Error("a formula is cut short");
    if (type === BEGIN && depth++ === 0) moved.set(at, written);
    if (type === SHEET) sheets.push(written + 4);
    inText = type === TEXT.shared || type === TEXT.ofFormula || (inText && type === CONTINUE);
    // Anything nested in a sheet is a chart.
    if (depth === 1 && (inText || kept.has(type))) {
      const size = type === FORMULA ? FORMULA_RESULT_SIZE + 2 : length;
      output.set(source.subarray(at, at + 4 + (type === FORMULA ? FORMULA_RESULT_SIZE : length)), written);
      to.setUint16(written + 2, size, true);
      if (type === SETTINGS.format) ownFormats.add(from.getUint16(at + 4, true));
      // The library does not know the built-in formats of East Asian dates, so a style gets one that it does know.
      const format = type === SETTINGS.style ? from.getUint16(at + 6, true) : 0;
      if (!ownFormats.has(format) && builtInFormat(format).isDate) to.setUint16(written + 6, SHORT_DATE_FORMAT, true);
      written += 4 + size;
    }
    if (type === END) depth--;
    at += 4 + length;
  }
  // Each sheet's entry holds the position of its records.
  for (const field of sheets) to.setUint32(field, moved.get(to.getUint32(field, true)) ?? written, true);
  return output.subarray(0, written);
}
