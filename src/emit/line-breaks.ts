import type { ts } from "ts-morph";
import { type Compiler, parse } from "./typescript.js";

/** The longest line of an emitted module. */
export const WIDTH = 120;

/** As many items to a line as keep it under `width`. */
export function filled(items: readonly string[], separator: string, width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + item.length < width) lines[last] += separator + item;
    else lines.push(item);
  }
  return lines;
}

/** On one line where that is short, and otherwise an item to a line. */
export function laidOut([open, close]: string, items: readonly string[], indent: string): string {
  if (items.length === 0) return open + close;
  const line = items.join(", ");
  const space = open === "{" ? " " : "";
  const fits = indent.length + line.length < WIDTH - 8 && !line.includes("\n");
  if (fits) return open + space + line + space + close;
  return `${open}\n${items.map((item) => `${indent}  ${item},\n`).join("")}${indent}${close}`;
}

/** Puts a field's short comment, and a body that only returns, on the line that they belong to, and joins constants. */
export function compacted(text: string): string {
  return text
    .replace(/\(\s*leftOut,?\s*\)/g, "(leftOut)")
    .replace(/^ *\/\*\* (.*) \*\/\n((?:const | {2}private | {2}readonly | {2}\w+ = ).*;)$/gm, (whole, note, line) =>
      line.length + note.length + 4 <= WIDTH ? `${line} // ${note}` : whole,
    )
    .replace(/^( *)(\S.*\{)\n *((?:return|throw) .*;)\n\1\}$/gm, (whole, indent, head, body) => {
      const line = `${indent}${head} ${body} }`;
      return line.length <= WIDTH && !line.includes("//") ? line : whole;
    })
    .replace(/^( *(?!const )\S.*\{ .* \})\n(?=\n *[a-z].*\{ .* \}$)/gm, "$1")
    .replace(/^(const .*;(?: \/\/ .*)?)\n(?=\nconst )/gm, "$1");
}

/** A place where a line may be broken. `depth` is how deep in the syntax it is, and -1 between statements. */
interface Break {
  readonly at: number;
  readonly depth: number;
}

/** A break is put at the shallowest place in this many columns at the line's end. */
const LAST_COLUMNS = 24;

/** Breaks the lines that are too long. One that is so because of a text or a comment stays as it is. */
export function wrapped(ts: Compiler, text: string): string {
  const breaks = breaksIn(ts, text);
  let [start, next] = [0, 0];
  const lines = text.split("\n").flatMap((line) => {
    const own: Break[] = [];
    for (; next < breaks.length && breaks[next].at < start + line.length; next++)
      own.push({ at: breaks[next].at - start, depth: breaks[next].depth });
    start += line.length + 1;
    return line.length > WIDTH ? brokenAt(line, own) : line;
  });
  return lines.join("\n");
}

function brokenAt(line: string, breaks: readonly Break[]): string[] {
  const margin = " ".repeat(line.search(/\S/));
  const lines: string[] = [];
  let [from, indent] = [margin.length, margin];
  while (indent.length + line.length - from > WIDTH) {
    const limit = from + WIDTH - indent.length;
    const later = breaks.filter(({ at }) => at > from);
    const fitting = later.filter(({ at }) => at <= limit);
    const near = fitting.filter(({ at, depth }) => at > limit - LAST_COLUMNS || depth < 0);
    const chosen = near.length > 0 ? near.reduce((a, b) => (b.depth <= a.depth ? b : a)) : fitting.at(-1);
    if (!chosen) break;
    const reach = later.find(({ at }) => at > chosen.at)?.at ?? line.length;
    if (margin.length + 2 + reach - chosen.at > WIDTH) break;
    lines.push(indent + line.slice(from, chosen.at));
    [from, indent] = [chosen.at + 1, chosen.depth < 0 ? margin : `${margin}  `];
  }
  return [...lines, indent + line.slice(from)];
}

/** In order. Each is at a space. */
function breaksIn(ts: Compiler, text: string): Break[] {
  const breaks: Break[] = [];
  const add = (at: number, depth: number): void => {
    if (text[at] === " ") breaks.push({ at, depth });
  };
  const visit = (node: ts.Node, depth: number): void => {
    if (ts.isTemplateExpression(node)) return;
    if (ts.isBinaryExpression(node)) add(node.operatorToken.end, depth);
    if (ts.isArrowFunction(node) && !ts.isBlock(node.body)) add(node.body.pos, depth);
    if (ts.isConditionalExpression(node)) for (const { pos } of [node.questionToken, node.colonToken]) add(pos, depth);
    node.forEachChild(
      (child) => visit(child, depth + 1),
      (list) => {
        for (const child of list) {
          if (/[,;]/.test(text[child.pos - 1])) add(child.pos, ts.isBlock(node) ? -1 : depth);
          visit(child, depth + 1);
        }
      },
    );
  };
  visit(parse(ts, "/module.ts", text), 0);
  return breaks.sort((a, b) => a.at - b.at);
}
