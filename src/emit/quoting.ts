import { filled, WIDTH } from "./line-breaks.js";

/** Characters that end a line, or that make source read otherwise than it runs. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** A user's text as a string literal, which is also safe inside an HTML script element. */
export function quoted(text: string): string {
  const escaped = (found: string): string =>
    found.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return JSON.stringify(text)
    .replace(UNSEEN, escaped)
    .replace(/<(?=[/!])/g, escaped);
}

export function keyText(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : quoted(name);
}

/** A user's text on one line, with nothing that could end a comment or be taken for a compiler's directive. */
export function commentText(text: string): string {
  return text
    .replace(UNSEEN, " ")
    .replace(/(?<=[*<])\/|(?<=<)!|@|(?<=\/[/*])#/g, "\\$&")
    .trim();
}

/** A documentation comment. Each paragraph may be a user's text. */
export function docComment(paragraphs: readonly (string | undefined | false)[], indent = ""): string {
  const room = WIDTH - indent.length;
  const blocks = paragraphs.flatMap((text) => (text ? [filled(commentText(text).split(/ +/), " ", room - 4)] : []));
  const lines = blocks.flatMap((block, at) => (at === 0 ? block : ["", ...block]));
  if (lines.length === 1 && lines[0].length <= room - 7) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${`${indent} * ${line}`.trimEnd()}\n`).join("")}${indent} */\n`;
}

export function section(title: string, note: string): string {
  return `// ${`=== ${title} `.padEnd(WIDTH - 3, "=")}\n${note.replace(/^/gm, "// ")}\n`;
}
