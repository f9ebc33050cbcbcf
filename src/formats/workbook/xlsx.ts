// Reads an .xlsx workbook as ECMA-376 defines it: part 2 for the links between its parts, and part 1, 18 for those parts.
import { MEGABYTE } from "../limits.js";
import { builtInFormat, type NumberFormat, readFormat } from "./number-format.js";
import { CellCount, type Workbook } from "./sheet.js";
import { countCells, readWorksheet } from "./worksheet.js";
import { type Attributes, isTextRun, isTrue, readXml, unescaped } from "./xml.js";
import type { ZipEntry } from "./zip.js";

type Parts = ReadonlyMap<string, ZipEntry>;

interface Relationship {
  readonly id: string | undefined;
  /** The last word of its URI, which the strict and the transitional standards share. */
  readonly type: string;
  readonly path: string;
}

/** Sheets smaller than this are parsed in a second or two, so counting their cells first would save little. */
const COUNTED_FIRST_BYTES = 25 * MEGABYTE;

/** The path of the part that lists a workbook's sheets, or nothing if the zip file is no workbook. */
export async function workbookPath(parts: Parts): Promise<string | undefined> {
  const main = (await relationshipsOf(parts, "")).find(({ type }) => type === "officeDocument")?.path ?? "";
  const paths = [main, "xl/workbook.xml", "xl/workbook.bin"];
  return paths.find((path) => parts.has(path) && !/^(word|ppt|visio)\//.test(path));
}

/** Damage throws a plain Error. */
export async function openXlsx(parts: Parts, path: string): Promise<Workbook> {
  const relationships = await relationshipsOf(parts, path);
  const partOf = (type: string): ZipEntry | undefined => {
    const linked = relationships.find((relationship) => relationship.type === type);
    return parts.get(linked?.path ?? `xl/${type.toLowerCase()}.xml`);
  };
  const tabs: { name: string; isHidden: boolean; id: string | undefined }[] = [];
  const settings = new Map<string, Attributes>();
  await readXml(required(parts, path), {
    open(element, parent, attributes) {
      if (parent === "workbook") settings.set(element, attributes);
      if (element !== "sheet" || parent !== "sheets") return;
      const { name = "", state = "visible" } = attributes;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      tabs.push({ name: unescaped(name), isHidden: state !== "visible", id });
    },
  });
  if (new Set(tabs.map(({ name }) => name)).size < tabs.length) throw new Error("two sheets have one name");
  const { fullCalcOnLoad, calcCompleted = "1" } = settings.get("calcPr") ?? {};

  /** A module of macros is listed with the sheets, and has no part. */
  function sheetPart(name: string): ZipEntry | undefined {
    const { id } = tabs.find((tab) => tab.name === name) ?? {};
    return id === "" ? undefined : required(parts, relationships.find((each) => each.id === id)?.path);
  }

  return {
    tabs,
    countsFrom1904: isTrue(settings.get("workbookPr")?.date1904),
    async fill(sheets) {
      const filled = sheets.flatMap((sheet) => {
        const part = sheetPart(sheet.name);
        return part ? { sheet, part } : [];
      });
      if (filled.reduce((total, { part }) => total + part.size, 0) > COUNTED_FIRST_BYTES) {
        const count = new CellCount(sheets[0].file, sheets[0].count.mostInSheet);
        for (const { sheet, part } of filled) await countCells(part, (cells) => count.add(sheet, cells));
      }
      const context = {
        strings: await readSharedStrings(partOf("sharedStrings")),
        formats: await readFormats(partOf("styles")),
        asksToRecalculate: isTrue(fullCalcOnLoad),
        isStale: !isTrue(calcCompleted),
        readsSeveral: sheets.length > 1,
      };
      for (const { sheet, part } of filled) await readWorksheet(part, context, sheet);
    },
  };
}

function required(parts: Parts, path: string | undefined): ZipEntry {
  const part = parts.get(path ?? "");
  if (part === undefined) throw new Error("a part is missing");
  return part;
}

/** The parts to which the one at `path` links. The empty path is the package's own. */
async function relationshipsOf(parts: Parts, path: string): Promise<Relationship[]> {
  const part = parts.get(path.replace(/[^/]*$/, (name) => `_rels/${name}.rels`));
  const found: Relationship[] = [];
  if (part === undefined) return found;
  await readXml(part, {
    open(element, _, { Id: id, Type: type = "", Target: target = "", TargetMode: mode }) {
      if (element !== "Relationship" || mode === "External") return;
      const encoded = new URL(target, `file:///${path}`).pathname.slice(1).toLowerCase();
      const resolved = parts.has(encoded) ? encoded : decodeURIComponent(encoded).toLowerCase();
      found.push({ id, type: type.slice(type.lastIndexOf("/") + 1), path: resolved });
    },
  });
  return found;
}

async function readSharedStrings(part: ZipEntry | undefined): Promise<string[]> {
  const strings: string[] = [];
  if (part === undefined) return strings;
  await readXml(part, {
    open(element) {
      if (element === "si") strings.push("");
    },
    close(element, parent, text) {
      if (isTextRun(element, parent)) strings[strings.length - 1] += unescaped(text);
    },
  });
  return strings;
}

/** The number format of each of the cells' styles. */
async function readFormats(part: ZipEntry | undefined): Promise<NumberFormat[]> {
  const own = new Map<number, NumberFormat>();
  const ids: number[] = [];
  let section = "";
  if (part === undefined) return [];
  await readXml(part, {
    open(element, parent, { numFmtId = "0", formatCode = "" }) {
      if (element === "numFmt" && parent === "numFmts") own.set(Number(numFmtId), readFormat(formatCode));
      if (parent === "styleSheet") section = element;
      // A style may come in two forms, of which the fallback is the one for any reader.
      if (element === "xf" && section === "cellXfs" && parent !== "Choice") ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => own.get(id) ?? builtInFormat(id));
}
