import { refuse } from "../../diagnostics/error.js";
import { checkCellCount, MOST_TABLE_CELLS } from "../limits.js";
import { parseNumeral } from "../numerals.js";
import { splitAligned } from "./aligned.js";

/** In order of preference. A space stands for columns aligned by runs of spaces. */
const SEPARATORS = ["\t", ";", "|", ",", " "] as const;
export type Separator = (typeof SEPARATORS)[number];

/** Enough to get past any title rows. */
const LINES_SAMPLED = 80;
const CHARACTERS_SAMPLED = 160;

/** The first heading of an SDMX TSV file, such as Eurostat's `freq,sex,age,geo\TIME_PERIOD`. */
const PACKED_KEYS = /^\w+(,\w+)+\\\w+\t/;

interface Records {
  readonly separator: Separator;
  /** Each field is trimmed. */
  readonly rows: string[][];
  /** The line, from 1, on which each row starts. */
  readonly lines: number[];
}

/** Splits text whose lines end in `\n` into fields, at whichever separator it uses. */
export function splitText(text: string, file: string): Records {
  if (PACKED_KEYS.test(text)) return splitPackedKeys(text, file);
  const declared = /^"?sep=([\t;|,])/i.exec(text)?.[1] as Separator | undefined;
  const separator = declared ?? findSeparator(text);
  if (separator !== " ") return { separator, ...splitDelimited(text, separator, file) };
  const rows = splitAligned(text, file);
  return { separator, rows, lines: rows.map((_, index) => index + 1) };
}

/** Commas separate the keys and tabs the figures. A figure may be followed by letters, such as `p` for provisional. */
function splitPackedKeys(text: string, file: string): Records {
  const plain = text
    .replace(/\\\w+/, "")
    .replace(/(?<=[\d:]) [a-z]+(?=\t|$)/gm, "")
    .replaceAll(",", "\t");
  return { separator: "\t", ...splitDelimited(plain, "\t", file) };
}

/** The separator that splits off the most numbers: `0;0,003` has two by `;` and one by `,`. */
function findSeparator(text: string): Separator {
  const sample = text
    .split("\n", 50 * LINES_SAMPLED)
    .filter((line) => /\d/.test(line))
    .slice(0, LINES_SAMPLED)
    .map((line) =>
      line.slice(0, CHARACTERS_SAMPLED).replace(/"[^"]*"?/g, (quoted) => (/^"\s*-?\d/.test(quoted) ? "0" : "")),
    );
  const isFigure = (field: string): boolean =>
    parseNumeral(field) !== undefined || /^\d+([-–]\d+| \p{L}+)$/u.test(field);
  const score = (line: string, separator: Separator): number => {
    const fields = line.trim().split(separator === " " ? /\s+/ : separator);
    const figures = fields.length > 1 ? fields.filter((field) => isFigure(field.trim())).length : 0;
    // Spaces also split numbers off titles and thousands, so they count only on a line of figures with no other
    // separator.
    return separator === " " && (/[\t;|]|,\s|\s,/.test(line.trim()) || 2 * figures < fields.length) ? 0 : figures;
  };
  const scores = SEPARATORS.map((separator) => sample.reduce((total, line) => total + score(line, separator), 0));
  const best = Math.max(...scores);
  if (best > 0) return SEPARATORS[scores.indexOf(best)];
  return SEPARATORS.find((separator) => text.includes(separator)) ?? ",";
}

function splitDelimited(text: string, separator: string, file: string): Omit<Records, "separator"> {
  const rows: string[][] = [];
  const lines: number[] = [];
  let [at, line, cells] = [0, 1, 0];
  while (at < text.length) {
    const row: string[] = [];
    lines.push(line);
    do {
      while (text[at] === " ") at++;
      const open = at;
      let quoted = "";
      if (text[at] === '"') {
        const close = closingQuote(text, at);
        if (close < 0) {
          const hint = "Close the quote. If the file was cut short, fetch it again.";
          refuse("unclosed-quote", "A quote opens on this line and never closes.", hint, { file, line });
        }
        quoted = text.slice(at + 1, close).replaceAll('""', '"');
        line += quoted.split("\n").length - 1;
        at = close + 1;
      }
      const start = at;
      while (at < text.length && text[at] !== separator && text[at] !== "\n") at++;
      // A field with anything after its closing quote keeps its quotes, or `"0.01"5` would be a number.
      row.push((text.slice(start, at).trim() === "" ? quoted : text.slice(open, at)).trim());
      checkCellCount(++cells, MOST_TABLE_CELLS, file);
    } while (text[at++] === separator);
    rows.push(row);
    line++;
  }
  return { rows, lines };
}

function closingQuote(text: string, open: number): number {
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  return close;
}
