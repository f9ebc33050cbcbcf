import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { type Attempt, attempt } from "../../diagnostics/error.js";
import { type Content, type Html, html, prose } from "./html.js";

export function section(id: string, heading: string, ...contents: Content[]): Html {
  return html`<section id="${id}"><h2>${heading}</h2>\n${contents}</section>\n`;
}

export function note(...contents: Content[]): Html {
  return html`<p class="note">${contents}</p>\n`;
}

/** Stands where something cannot be shown. */
export function absent(reason: string, hint?: string): Html {
  return html`<p class="absent">${prose(reason)}${hint !== undefined && html` <span>${prose(hint)}</span>`}</p>\n`;
}

/** Terms with their meanings. One with no meaning is left out. */
export function facts(entries: readonly (readonly [term: Content, meaning: Content])[]): Html {
  const given = entries.filter(([, meaning]) => meaning !== undefined && meaning !== false && meaning !== "");
  return html`<dl class="facts">${given.map(([term, meaning]) => html`<dt>${term}</dt><dd>${meaning}</dd>`)}</dl>\n`;
}

/** The few figures that a reader looks for first. */
export function tiles(entries: readonly (readonly [label: string, figure: Html | undefined])[]): Html {
  const shown = entries.map(([label, figure]) => figure && html`<div><dt>${label}</dt><dd>${figure}</dd></div>`);
  return html`<dl class="tiles">${shown}</dl>\n`;
}

/** The content, or the engine's reason for refusing it. */
export function orReason(make: () => Content): Content {
  const outcome = attempt(make);
  return "fault" in outcome ? reasonOf(outcome.fault) : outcome.value;
}

/** What `make` shows of a calculation, or the reason that either was refused. */
export function showing<Value>(outcome: Attempt<Value>, make: (value: Value) => Content): Content {
  return "fault" in outcome ? reasonOf(outcome.fault) : orReason(() => make(outcome.value));
}

function reasonOf({ message, hint }: Diagnostic): Html {
  return absent(message, hint);
}
