/** Characters that end a line, or that make source read otherwise than it runs. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const WIDTH = 116;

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
  const blocks = paragraphs.flatMap((text) => (text ? [wrapped(commentText(text), WIDTH - indent.length)] : []));
  const lines = blocks.flatMap((block, at) => (at === 0 ? block : ["", ...block]));
  if (lines.length === 1 && indent.length + lines[0].length <= WIDTH - 3) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${`${indent} * ${line}`.trimEnd()}\n`).join("")}${indent} */\n`;
}

function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/ +/)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** A path's last part, so that no folder of the author's machine reaches the module. */
export function fileName(path: string): string {
  return path.replace(/^.*[\\/]/s, "");
}
