import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";

/** Where a cell is. A workbook has no lines, so there an address completes the place. */
export interface Location {
  readonly place?: Place;
  readonly address?: string;
}

/** `cell B7 of sheet Male`. Rows and columns count from 0. */
export function cellAddress(sheet: string, row: number, column: number): string {
  return `cell ${columnLetters(column)}${row + 1} of sheet ${sheet}`;
}

function columnLetters(column: number): string {
  return (column < 26 ? "" : columnLetters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
}

export function refuseAt(location: Location, code: string, message: string, hint?: string): never {
  return refuse(code, withAddress(message, location), hint, location.place);
}

export function withAddress(message: string, { address }: Location): string {
  return address === undefined ? message : `${message} See ${address}.`;
}

/** A user's text on one short line. */
export function shorten(text: string | number, most = 80): string {
  const line = String(text).replace(/\s+/g, " ").trim();
  return line.length > most ? `${line.slice(0, most - 1)}…` : line;
}

export function quote(text: string | number): string {
  return `\`${shorten(text, 60)}\``;
}
