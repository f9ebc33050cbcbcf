import { formatFigure, formatFixed, formatPercent, moneyDecimals } from "../../formats/figures.js";
import { unlessCancelled } from "../../valuation/review/rounding.js";
import { type Content, type Html, html } from "./html.js";

export interface Column {
  readonly heading: Content;
  /** Default: an amount. A column of amounts has one number of decimals throughout. */
  readonly kind?: "text" | "exact" | "years" | "probability" | "percent" | "change";
}

/** A number is formatted by its column. */
export type Cell = Content;

export function labels(...headings: Content[]): Column[] {
  return headings.map((heading) => ({ heading, kind: "text" }));
}

export function amounts(...headings: Content[]): Column[] {
  return headings.map((heading) => ({ heading }));
}

/** A figure as people read it, which keeps every digit for a program to read. */
export function figure(value: number, text = formatFigure(value)): Html {
  return html`<data value="${value}">${withMinus(text)}</data>`;
}

export function withMinus(text: string): string {
  return text.replace(/^-/, "−");
}

/** A time in years, such as a twelfth, to four decimals at most. */
export function yearsText(time: number): string {
  return exact(Number(time.toFixed(4)));
}

/** An age or a count, with the digits that it has. */
export function exact(value: number): string {
  const rounded = Number(value.toPrecision(Number.isInteger(value) ? 17 : 12));
  const [digits, exponent] = String(rounded).split("e");
  return withMinus(exponent ? String(rounded) : formatFixed(rounded, digits.split(".")[1]?.length ?? 0));
}

/** A column with no cell in it is left out. With `total`, the last row is set off from the rest. */
export function table(all: readonly Column[], rows: readonly (readonly Cell[])[], total = false): Html {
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

function formatFor(kind: Column["kind"], cells: readonly Cell[]): (value: number) => Content {
  if (kind === "text") return String;
  if (kind === "exact") return exact;
  if (kind === "years") return yearsText;
  if (kind === "probability") return (value) => figure(value, fixed(value, 6));
  if (kind === "percent") return (value) => figure(value, (value > 0 ? "+" : "") + formatPercent(value, 2));
  const largest = Math.max(0, ...cells.map((cell) => (typeof cell === "number" ? Math.abs(cell) : 0)));
  return (value) => {
    const shown = unlessCancelled(value, largest);
    return figure(value, (kind === "change" && shown > 0 ? "+" : "") + fixed(shown, moneyDecimals(largest)));
  };
}

/** What is too small for its decimals is never passed off as zero. */
function fixed(value: number, decimals: number): string {
  const size = Math.abs(value);
  if (size >= 1e15) return formatFigure(value);
  return size > 0 && size < 0.5 * 10 ** -decimals ? value.toExponential(1) : formatFixed(value, decimals);
}
