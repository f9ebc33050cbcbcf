import { refuse } from "../diagnostics/error.js";
import type { SourceFile } from "./files.js";

/** Windows-1252 from 0x80 to 0x9f. Some releases of Node decode that label as Latin-1, which lacks these. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
const END_OF_FILE_MARK = 0x1a;

type Encoding = "UTF-8" | "UTF-16LE" | "UTF-16BE" | "Windows-1252";

/** A file's text, without its byte-order mark. Line ends are left as they are. */
export function decodeText(file: SourceFile): string {
  return decode(file).text;
}

export function decode(file: SourceFile): { text: string; encoding: Encoding } {
  const { text, encoding } = decodeBytes(file.bytes);
  let end = text.length;
  while (end > 0 && [0, END_OF_FILE_MARK].includes(text.charCodeAt(end - 1))) end--;
  const body = text.slice(text.startsWith("\ufeff") ? 1 : 0, end);
  if (body.includes("\0")) {
    const message = "This is not a text file, or its encoding is not UTF-8, UTF-16 or Windows-1252.";
    refuse("not-text", message, "Save it as UTF-8 text.", { file: file.name });
  }
  return { text: body, encoding };
}

function decodeBytes(bytes: Uint8Array): { text: string; encoding: Encoding } {
  const wide = wideEncoding(bytes);
  if (wide !== undefined) return { text: new TextDecoder(wide).decode(bytes), encoding: wide };
  try {
    return { text: new TextDecoder("utf-8", { fatal: true }).decode(bytes), encoding: "UTF-8" };
  } catch {
    const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    const latin = new TextDecoder("latin1").decode(bytes.subarray(marked ? 3 : 0));
    const text = latin.replace(/[\u0080-\u009f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
    return { text, encoding: "Windows-1252" };
  }
}

/** Without a mark, UTF-16 shows in the zero byte that goes with each Latin letter. */
export function wideEncoding([a, b, c, d]: Uint8Array): Encoding | undefined {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "UTF-16LE";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "UTF-16BE";
  return undefined;
}
