import { wideEncoding } from "../text.js";
import { unzip, type ZipEntry } from "./zip.js";

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Elements go by their local names, since a workbook may give its namespace any prefix. */
export interface XmlHandler {
  open(element: string, parent: string, attributes: Attributes): void;
  /** `text` is what the element holds after its last child. */
  close?(element: string, parent: string, text: string): void;
}

const MOST_NESTING = 100;

/** Hands the text of a workbook's part to `take` as it is unzipped. */
export async function readText(entry: ZipEntry, take: (text: string) => void): Promise<void> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  await unzip(entry, (block) => {
    decoder ??= new TextDecoder(wideEncoding(block) ?? "utf-8");
    take(decoder.decode(block, { stream: true }));
  });
}

/** Parses a workbook's part as it is unzipped. XML that is not well formed throws a plain Error. */
export async function readXml(entry: ZipEntry, handler: XmlHandler): Promise<void> {
  const { SaxesParser } = await import("saxes");
  const parser = new SaxesParser({ position: false, xmlns: false });
  const path = [""];
  let text = "";
  const gather = (more: string): void => {
    text += more;
  };
  parser.on("text", gather);
  parser.on("cdata", gather);
  parser.on("opentag", ({ name, attributes }) => {
    const element = name.slice(name.indexOf(":") + 1);
    handler.open(element, path[path.length - 1], attributes);
    if (path.push(element) > MOST_NESTING) throw new Error("its XML is nested too deeply");
    text = "";
  });
  parser.on("closetag", () => {
    const element = path.pop() ?? "";
    handler.close?.(element, path[path.length - 1], text);
    text = "";
  });
  await readText(entry, (more) => parser.write(more));
  parser.close();
}

export function isTrue(attribute: string | undefined): boolean {
  return attribute === "1" || attribute === "true";
}

/** XML cannot hold most control characters, so a workbook writes `_x000D_`: ECMA-376 part 1, 22.9.2.19. */
export function unescaped(text: string): string {
  if (!text.includes("_x")) return text;
  return text
    .replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .replaceAll("\r\n", "\n");
}

/** Whether an element is a piece of a text, and not of the guide to its pronunciation, which is under `rPh`. */
export function isTextRun(element: string, parent: string): boolean {
  return element === "t" && (parent === "si" || parent === "is" || parent === "r");
}
