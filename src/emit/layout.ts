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
  const fits = indent.length + line.length < WIDTH - 20 && !line.includes("\n");
  if (fits) return open + space + line + space + close;
  return `${open}\n${items.map((item) => `${indent}  ${item},\n`).join("")}${indent}${close}`;
}
