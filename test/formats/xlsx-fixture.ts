import { strToU8, zipSync } from "fflate";
import { fileOf } from "./fixtures.js";

const SCHEMAS = "http://schemas.openxmlformats.org";
export const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;

export function relationships(targets) {
  const links = Object.entries(targets).map(
    ([type, target]) => `<Relationship Id="${type}" Type="${RELATIONS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${links.join("")}</Relationships>`;
}

/**
 * A workbook whose one sheet has `rows` as its XML. Style n has `formats[n - 1]`: a code, or a built-in format's number.
 * `parts` replace those of the same path.
 */
export function xlsx(rows, { strings = "", formats = [], settings = "", after = "", parts = {}, level = 1 } = {}) {
  const idOf = (format, at) => (typeof format === "number" ? format : 164 + at);
  const codes = formats.map((format, at) =>
    typeof format === "number"
      ? ""
      : `<numFmt numFmtId="${idOf(format, at)}" formatCode="${format.replaceAll('"', "&quot;")}"/>`,
  );
  const styles = formats.map((format, at) => `<xf numFmtId="${idOf(format, at)}"/>`);
  const all = {
    "_rels/.rels": relationships({ officeDocument: "xl/workbook.xml" }),
    "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}">
      <sheets><sheet name="Book" sheetId="1" r:id="worksheet"/></sheets>${settings}</workbook>`,
    "xl/_rels/workbook.xml.rels": relationships({
      worksheet: "sheet.xml",
      styles: "styles.xml",
      sharedStrings: "texts.xml",
    }),
    "xl/styles.xml": `<styleSheet xmlns="${MAIN}"><numFmts>${codes.join("")}</numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/>${styles.join("")}</cellXfs>
      <dxfs><dxf><numFmt numFmtId="164" formatCode="0%"/></dxf></dxfs></styleSheet>`,
    "xl/texts.xml": `<sst xmlns="${MAIN}">${strings}</sst>`,
    "xl/sheet.xml": `<worksheet xmlns="${MAIN}"><sheetData>${rows}</sheetData>${after}</worksheet>`,
    ...parts,
  };
  const bytes = Object.entries(all).map(([path, content]) => [
    path,
    typeof content === "string" ? strToU8(content) : content,
  ]);
  return fileOf(zipSync(Object.fromEntries(bytes), { level }), "book.xlsx");
}
