import { constants, deflateRawSync } from "node:zlib";
import { Zip, ZipPassThrough } from "fflate/browser";
import { encodeRows } from "../../batch/row-encoder.js";
import { refuse } from "../../diagnostics/error.js";
import { backticked } from "../../diagnostics/words.js";
import { unescaped } from "../../formats/workbook/xml.js";

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPES = "application/vnd.openxmlformats";
/** Excel's limit, in UTF-16 units. */
const LONGEST_CELL = 32_767;

function relation(type: string, target: string): string {
  const link = `<Relationship Id="rId1" Type="${RELATIONS}/${type}" Target="${target}"/>`;
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${link}</Relationships>`;
}

/** All of a workbook but its one sheet. */
const FRAME = {
  "[Content_Types].xml": [
    `<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
    `<Default Extension="rels" ContentType="${TYPES}-package.relationships+xml"/>`,
    '<Default Extension="xml" ContentType="application/xml"/>',
    `<Override PartName="/xl/workbook.xml" ContentType="${TYPES}-officedocument.spreadsheetml.sheet.main+xml"/>`,
    '<Override PartName="/xl/worksheets/sheet1.xml"',
    ` ContentType="${TYPES}-officedocument.spreadsheetml.worksheet+xml"/></Types>`,
  ].join(""),
  "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
  "xl/workbook.xml": [
    `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}">`,
    '<sheets><sheet name="Results" sheetId="1" r:id="rId1"/></sheets></workbook>',
  ].join(""),
  "xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/sheet1.xml"),
};

/** Compressed by zlib, which is several times as fast as the zip library's own deflate. */
class DeflatedFile extends ZipPassThrough {
  override compression = 8;

  protected override process(chunk: Uint8Array, isLast: boolean): void {
    const finishFlush = isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    this.ondata(null, deflateRawSync(chunk, { level: 1, finishFlush }), isLast);
  }
}

/** A text that is too long takes more bytes than the limit, so it is enough to look at places that far apart. */
function checkCellLengths(rows: Uint8Array): Uint8Array {
  for (let at = 0; at < rows.length; at += LONGEST_CELL) {
    const [start, end] = [rows.lastIndexOf(0x3e, at) + 1, rows.indexOf(0x3c, at)];
    if (end - start <= LONGEST_CELL) continue;
    const text = unescaped(new TextDecoder().decode(rows.subarray(start, end))).replace(/&\w+;/g, "&");
    if (text.length <= LONGEST_CELL) continue;
    const message = `A worksheet's cell holds at most 32,767 characters, and ${backticked(text)} has more.`;
    refuse("cell-too-long", message, "Write .csv or .jsonl instead.");
  }
  return rows;
}

/** Streams an .xlsx file, so that its cells are never all held in memory. */
export function startWorkbook(
  headings: readonly string[],
  write: (bytes: Uint8Array) => void,
): { write(rows: Uint8Array): void; end(): void } {
  const encoder = new TextEncoder();
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    write(bytes);
  });
  function addFile(name: string, start: string, isWhole: boolean): DeflatedFile {
    const file = new DeflatedFile(name);
    // A fixed date makes the same results the same bytes.
    file.mtime = new Date(2000, 0, 1);
    zip.add(file);
    file.push(encoder.encode(XML + start), isWhole);
    return file;
  }
  for (const [name, content] of Object.entries(FRAME)) addFile(name, content, true);

  const frozen = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  const start = [
    `<worksheet xmlns="${MAIN}"><sheetViews><sheetView workbookViewId="0">${frozen}</sheetView></sheetViews>`,
    `<cols><col min="1" max="${headings.length}" width="18" customWidth="1"/></cols><sheetData>`,
  ];
  const sheet = addFile("xl/worksheets/sheet1.xml", start.join(""), false);
  sheet.push(checkCellLengths(encodeRows("xlsx", headings, [headings])));
  return {
    write: (rows) => sheet.push(checkCellLengths(rows)),
    end() {
      sheet.push(encoder.encode("</sheetData></worksheet>"), true);
      zip.end();
    },
  };
}
