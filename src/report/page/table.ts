import { unlessCancelled } from "../../analyses/review/rounding.js";
import { formatPercent, moneyDecimals } from "../../formats/figures.js";
import { type Content, type Html, html } from "./html.js";
import { exact, figure, fixed, signed, yearsText } from "./numbers.js";

export interface Column {
  readonly heading: Content;
  /** Default: an amount. A column of amounts has one number of decimals throughout. */
  readonly kind?: "text" | "exact" | "years" | "probability" | "percent" | "change";
}

export function labels(...headings: Content[]): Column[] {
  return headings.map((heading) => ({ heading, kind: "text" }));
}

export function amounts(...headings: Content[]): Column[] {
  return headings.map((heading) => ({ heading }));
}

/** A number is formatted by its column, and a column with no cell is left out. `total` sets off the last row. */
export function table(all: readonly Column[], rows: readonly (readonly Content[])[], total = false): Html {
  const columns = all
    .map((column, at) => ({ ...column, at, cells: rows.map((row) => row[at]) }))
    .filter(({ cells }) => cells.some((cell) => cell !== undefined && cell !== false))
    .map(({ heading, kind, at, cells }) => ({ heading, at, text: kind === "text", format: formatFor(kind, cells) }));
  const align = (text: boolean): Content => text && html` class="text"`;
  const head = columns.map(({ heading, text }) => html`<th scope="col"${align(text)}>${heading}</th>`);
  const body = rows.map((row) => {
    const cells = columns.map(({ at, text, format }) => {
      const cell = row[at];
      return html`<td${align(text)}>${typeof cell === "number" ? format(cell) : cell}</td>`;
    });
    return html`<tr>${cells}</tr>\n`;
  });
  const style = total && html` class="totalled"`;
  return html`<div class="scroll" tabindex="0"><table${style}><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table></div>\n`;
}

function formatFor(kind: Column["kind"], cells: readonly Content[]): (value: number) => Content {
  if (kind === "text") return String;
  if (kind === "exact") return exact;
  if (kind === "years") return yearsText;
  if (kind === "probability") return (value) => figure(value, fixed(value, 6));
  if (kind === "percent") return (value) => figure(value, signed(value, formatPercent(value, 2)));
  const largest = Math.max(0, ...cells.map((cell) => (typeof cell === "number" ? Math.abs(cell) : 0)));
  return (value) => {
    const shown = unlessCancelled(value, largest);
    const text = fixed(shown, moneyDecimals(largest));
    return figure(value, kind === "change" ? signed(shown, text) : text);
  };
}
