import { formatFigure, formatFixed, moneyDecimals } from "../../formats/figures.js";
import { type Html, html } from "./html.js";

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

/** What is too small for its decimals is never passed off as zero. */
export function fixed(value: number, decimals: number): string {
  const size = Math.abs(value);
  if (size >= 1e15) return formatFigure(value);
  return size > 0 && size < 0.5 * 10 ** -decimals ? value.toExponential(1) : formatFixed(value, decimals);
}

/** An amount that stands alone. `shown` takes its place on the page, where it is only rounding error. */
export function money(value: number, shown = value): Html {
  const size = Math.abs(shown);
  const isExtreme = (size > 0 && size < 1e-5) || size >= 1e15;
  return figure(value, isExtreme ? formatFigure(shown) : formatFixed(shown, moneyDecimals(size)));
}

/** The text of a change, with a plus sign for a rise. */
export function signed(change: number, text: string): string {
  return change > 0 ? `+${text}` : text;
}
