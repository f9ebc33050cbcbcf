import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CellCache } from "../../src/batch/policies/cell-cache.js";
import { readDate } from "../../src/batch/policies/date-cells.js";
import { RowBlock } from "../../src/batch/policies/row-block.js";
import { cutChunks } from "../../src/formats/rows/chunks.js";
import { RowScanner } from "../../src/formats/rows/scanner.js";

const SEED = { seed: 20_240_229 };
const COMMAS = { separator: 0x2c, newline: 0x0a };
const encode = (text) => new TextEncoder().encode(text);

async function chunksOf(text, dialect = COMMAS, blockSize = 1 << 20) {
  const bytes = encode(text);
  async function* blocks() {
    for (let at = 0; at < bytes.length; at += blockSize) yield bytes.subarray(at, at + blockSize);
  }
  const chunks = [];
  for await (const chunk of cutChunks(blocks(), dialect, { file: "book.csv", line: 1, offset: 0 }, 1 << 14))
    chunks.push({ ...chunk, bytes: chunk.bytes.slice() });
  return chunks;
}

function scan(chunks, dialect = COMMAS, mark = ".") {
  const row = new RowScanner(dialect, 16, mark);
  const rows = [];
  for (const { bytes, firstLine } of chunks) {
    row.load(bytes, firstLine);
    while (row.next()) {
      const numbers = [...row.numbers.subarray(0, row.cells)];
      rows.push({ line: row.line, cells: row.texts(), numbers, misquoted: row.misquoted });
    }
  }
  return rows;
}

const cell = fc.string({ unit: fc.constantFrom(...'ab 019-.,;\t"\né€'), maxLength: 12 });
const table = fc.array(fc.array(fc.tuple(cell, fc.boolean()), { minLength: 1, maxLength: 6 }), { maxLength: 30 });

function write(rows, separator, newline) {
  const quoted = ([text, always]) => (always || /[",;\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return rows.map((cells) => cells.map(quoted).join(separator) + newline).join("");
}

test("cells are those of csv-parse, for any separator, line end and cut", async () => {
  const styles = [
    fc.constantFrom(",", ";", "\t", "|"),
    fc.constantFrom("\n", "\r\n"),
    fc.integer({ min: 50, max: 9999 }),
  ];
  await fc.assert(
    fc.asyncProperty(table, ...styles, async (rows, separator, newline, blockSize) => {
      // Repeated until it needs several chunks, so that cuts fall among quoted line breaks.
      const once = write(rows, separator, newline);
      const text = once.repeat(once.length > 200 ? Math.ceil(40_000 / once.length) : 1);
      const dialect = { separator: separator.charCodeAt(0), newline: 0x0a };
      const theirs = parse(text, { delimiter: separator, record_delimiter: newline, relax_column_count: true })
        .map((cells) => cells.map((each) => each.trim()))
        .filter((cells) => cells.some(Boolean));
      const ours = scan(await chunksOf(text, dialect, blockSize), dialect).map(({ cells }) => cells);
      expect(JSON.stringify(ours)).toBe(JSON.stringify(theirs));
    }),
    { ...SEED, numRuns: 60 },
  );
});

test("the cuts depend on the bytes, and not on how they arrive", async () => {
  const text = Array.from({ length: 9000 }, (_, at) => `${at},"two\nlines ""${at}""",5" disk\n`).join("");
  const [whole, trickled] = [await chunksOf(text), await chunksOf(text, COMMAS, 7)];
  const outline = (chunks) => chunks.map(({ bytes, firstLine }) => [bytes.length, firstLine]);
  expect(whole.length).toBeGreaterThan(10);
  expect(outline(trickled)).toEqual(outline(whole));
  const rows = scan(whole);
  expect(rows.map(({ line }) => line)).toEqual(Array.from({ length: 9000 }, (_, at) => 2 * at + 1));
  expect(rows[8999].cells).toEqual(["8999", 'two\nlines "8999"', '5" disk']);
});

test("lines are counted across chunks with no quotes, blank ones included", async () => {
  const rows = scan(await chunksOf(`${"1,2\r\n\r\n,\r\n".repeat(20_000)}3,4`));
  expect(rows).toHaveLength(20_001);
  expect(rows.at(-1)).toMatchObject({ line: 60_001, numbers: [3, 4] });
});

test("a row longer than a chunk is kept whole", async () => {
  const long = "x".repeat(100_000);
  expect(scan(await chunksOf(`1,${long}\n2,y\n`)).map(({ cells }) => cells)).toEqual([
    ["1", long],
    ["2", "y"],
  ]);
});

test("a plain number is the double nearest to its digits", async () => {
  const digits = (most) => fc.string({ unit: fc.constantFrom(..."0123456789"), minLength: 1, maxLength: most });
  const numeral = fc.tuple(fc.constantFrom("", "-"), digits(10), digits(10)).map(([sign, a, b]) => `${sign}${a}.${b}`);
  const texts = fc.sample(numeral, { ...SEED, numRuns: 20_000 });
  const read = scan(await chunksOf(texts.join("\n"))).map(({ numbers }) => numbers[0]);
  const expected = texts.map((text) => (text.replace(/\D/g, "").length > 15 ? Number.NaN : Number(text) + 0));
  expect(read).toEqual(expected);
});

test("only what is wholly a number is taken as one", async () => {
  const [{ numbers }] = scan(await chunksOf('12, 7 ,"3.5",.5,5.,-,.,1e3,1.2.3,4x,1 000,,"1,5"\n'));
  expect(numbers).toEqual([12, 7, 3.5, 0.5, 5, ...Array(8).fill(Number.NaN)]);
});

test("whole numbers are exact on both sides of 32 bits", async () => {
  const wholes = [999_999_999, 2_147_483_648, 4_294_967_297, 999_999_999_999_999];
  expect(scan(await chunksOf(wholes.join()))[0].numbers).toEqual(wholes);
});

test("text after a closing quote is noticed", async () => {
  expect(scan(await chunksOf('1,"4"0,2\n1,"4" ,2\n')).map(({ misquoted }) => misquoted)).toEqual([1, -1]);
});

test("a quote that is never closed is refused at its line", async () => {
  await expect(chunksOf('1,2\n3,"4\n5,6\n')).rejects.toThrow("starts on line 2 has no end");
  await expect(chunksOf(`1,2\n3,"4\n${"5,6\n".repeat(3_000_000)}`)).rejects.toThrow("starts on line 2 has no end");
});

test("a cell's meaning is worked out once", async () => {
  const [{ bytes }] = await chunksOf("M\nF\nM\nMM\nF\n");
  const row = new RowScanner(COMMAS, 1);
  const asked = [];
  const cache = new CellCache((text) => asked.push(text));
  const meanings = [];
  row.load(bytes, 1);
  while (row.next()) meanings.push(cache.read(row, 0));
  expect([asked, meanings]).toEqual([
    ["M", "F", "MM"],
    [1, 2, 1, 3, 2],
  ]);
});

test("the generated scanner splits each row that it takes as the general one does", () => {
  const junk = fc.string({ unit: fc.constantFrom(...'a 0019-.,;\t\r"\n'), maxLength: 11 });
  const usually = (...cells) =>
    fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...cells) }, { weight: 1, arbitrary: junk });
  const number = usually("7", "", "-0", "-12.50", "0,25", "999999999.999999", "9999999999", "5.");
  const text = usually("A1", '"a,b"', "é", "", '""', "two words");
  const row = fc.tuple(
    text,
    number,
    usually("1980-03-04", "04/03/1980", "4-Mar-1980", '"1980-03-04"'),
    fc.oneof(text, number),
  );
  const dated = { name: "year", kind: "calendar-year", date: { column: 2 } };
  const sources = [dated, ...[1, 3].map((column) => ({ name: "n", kind: "column", column }))];
  let taken = 0;
  const styles = [
    fc.constantFrom(",", ";", "\t"),
    fc.constantFrom("\n", "\r\n", "\r"),
    fc.constantFrom(".", ",", undefined),
  ];
  fc.assert(
    fc.property(
      fc.array(row, { minLength: 30 }),
      ...styles,
      fc.boolean(),
      (rows, separator, end, decimal, endsInNumber) => {
        const dialect = { separator: separator.charCodeAt(0), newline: end.charCodeAt(end.length - 1) };
        const numberColumns = endsInNumber ? [1, 3] : [1];
        const layout = {
          dialect,
          headings: [..."abcd"],
          id: 0,
          sources,
          numberColumns,
          numbers: { decimal },
          dateFormat: "day-first",
        };
        const block = new RowBlock(layout);
        const general = new RowScanner(dialect, 4, decimal);
        for (const cells of rows) {
          const bytes = encode(cells.join(separator) + end);
          block.scanner.load(bytes, 1);
          if (block.scanPlainRows(0, 1) === 0) continue;
          taken++;
          general.load(bytes, 1);
          general.next();
          const seen = (scanner) => [
            scanner.position,
            scanner.nextLine,
            [0, 1, 2, 3].map((at) => scanner.text(at)),
            numberColumns.map((at) => scanner.numbers[at]),
          ];
          expect([seen(block.scanner), 4, -1]).toEqual([seen(general), general.cells, general.misquoted]);
          if (block.days[2] !== 0) expect(block.days[2]).toBe(readDate(general.text(2), "day-first"));
        }
      },
    ),
    { ...SEED, numRuns: 200 },
  );
  expect(taken).toBeGreaterThan(1000);
});
