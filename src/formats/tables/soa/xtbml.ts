import { checkCellCount, MOST_TABLE_CELLS } from "../../limits.js";
import { type Location, quote, refuseAt } from "../../location.js";
import { parseNumeral, readsEitherWay } from "../../numerals.js";
import { emptySoaFile, emptySoaPart, parseKey, type SoaFile } from "./file.js";

const MOST_NESTING = 20;
const FETCH_AGAIN = "Download the file again from mort.soa.org.";

/** Parses XTbML, the XML format of mort.soa.org. */
export async function readXtbml(source: string, name: string): Promise<SoaFile> {
  const { SaxesParser } = await import("saxes");
  const parser = new SaxesParser();
  const xml = source.trimStart();
  const linesSkipped = source.slice(0, source.length - xml.length).split("\n").length - 1;
  const at = (line = parser.line): Location => ({ place: { file: name, line: line + linesSkipped } });
  const file = emptySoaFile();
  /** The `t` attribute of each open element, where it has one. */
  const keys: (number | undefined)[] = [];
  let [text, elements, inTable] = ["", 0, false];

  parser.on("error", (error) => {
    refuseAt(
      at(),
      "bad-xml",
      `The XML is damaged or cut short: ${error.message.replace(/^\d+:\d+: /, "").slice(0, 80)}`,
      FETCH_AGAIN,
    );
  });
  parser.on("doctype", (declaration) => {
    if (/<!ENTITY/i.test(declaration))
      refuseAt(at(), "bad-xml", "The XML declares entities, which are never expanded.", FETCH_AGAIN);
    if (/^\s*html/i.test(declaration))
      refuseAt(at(), "not-a-table", "This is a web page, not a table.", "Download the table's own file.");
  });
  const gather = (more: string): void => {
    text += more;
  };
  parser.on("text", gather);
  parser.on("cdata", gather);
  parser.on("opentag", ({ name: tag, attributes }) => {
    const element = localName(tag);
    if (keys.length === 0 && element !== "xtbml") {
      refuseAt(
        at(),
        "not-a-table",
        `This file starts with ${quote(`<${tag}>`)}, so it is not XTbML.`,
        "Save the table as CSV or .xlsx.",
      );
    }
    if (keys.length >= MOST_NESTING)
      refuseAt(at(), "bad-xml", `The XML is nested more than ${MOST_NESTING} deep, which is the limit.`, FETCH_AGAIN);
    checkCellCount(++elements, MOST_TABLE_CELLS, name);
    const isKeyed = element === "y" || (element === "axis" && attributes.t !== undefined);
    keys.push(isKeyed ? parseKey(attributes.t ?? "", at) : undefined);
    if (element === "contenttype" && attributes.tc !== undefined) file.contentCode = Number(attributes.tc);
    if (element === "table") file.parts.push(emptySoaPart());
    inTable ||= element === "table";
    text = "";
  });
  parser.on("closetag", ({ name: tag }) => {
    const [element, content] = [localName(tag), text.trim()];
    const part = inTable ? file.parts.at(-1) : undefined;
    if (part === undefined) {
      if (element === "tableidentity") file.id = Number(content);
      if (element === "tablename") file.name = content;
      if (element === "tabledescription") file.description = content;
      if (element === "contenttype") file.contentType = content;
      if (element === "keyword") file.keywords += ` ${content}`;
    } else if (element === "y") {
      const [row, column, third] = keys.filter((key) => key !== undefined);
      if (third !== undefined)
        refuseAt(at(), "not-a-life-table", "This table has three axes, and only one or two can be read.");
      const { line } = parser;
      part.cells.push({ row, column, value: parseValue(content, at), locate: () => at(line) });
    } else {
      if (element === "tabledescription") part.description = content;
      if (element === "scalingfactor") part.scalingFactor = content;
      if (element === "axisname") part.axisNames.push(content);
      if (element === "table") inTable = false;
    }
    keys.pop();
    text = "";
  });
  parser.write(xml).close();
  return file;
}

function localName(tag: string): string {
  return tag.slice(tag.indexOf(":") + 1).toLowerCase();
}

function parseValue(text: string, at: () => Location): number {
  if (text === "") return Number.NaN;
  const value = text.includes(",") && readsEitherWay(text) ? undefined : parseNumeral(text);
  return value ?? refuseAt(at(), "not-a-number", `${quote(text)} is not a number.`, FETCH_AGAIN);
}
