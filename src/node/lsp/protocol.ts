// The editor service's answers, in the terms of the Language Server Protocol.
import { pathToFileURL } from "node:url";
import {
  type CodeAction,
  CodeActionKind,
  type CompletionItem,
  CompletionItemKind,
  type Diagnostic,
  DiagnosticSeverity,
  type InlayHint,
  type Location,
  type MarkupContent,
  type Range,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Place } from "../../diagnostics/diagnostic.js";
import type { Completion, Completions } from "../../editor/complete.js";
import type { Definition, Hover } from "../../editor/hover.js";
import type { Figure, Mark } from "../../editor/marks.js";
import type { Range as Offsets } from "../../expression/syntax.js";

const ITEM_KINDS: Readonly<Record<Completion["kind"], CompletionItemKind>> = {
  key: CompletionItemKind.Property,
  value: CompletionItemKind.EnumMember,
  file: CompletionItemKind.File,
  name: CompletionItemKind.Variable,
  "built-in": CompletionItemKind.Constant,
  function: CompletionItemKind.Function,
  keyword: CompletionItemKind.Keyword,
};

export function rangeIn(document: TextDocument, { start, end }: Offsets): Range {
  return { start: document.positionAt(start), end: document.positionAt(end) };
}

export function diagnosticOf(document: TextDocument, mark: Mark): Diagnostic {
  const { severity, code, message, hint, origin } = mark;
  return {
    range: rangeIn(document, mark),
    severity: severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    source: "curtate",
    code,
    message: hint === undefined ? message : `${message}\n${hint}`,
    relatedInformation: origin && [{ location: locationOfPlace(origin), message: "The fault is here." }],
  };
}

export function quickFixOf(document: TextDocument, mark: Mark, newText: string): CodeAction {
  return {
    title: `Change to ${newText}`,
    kind: CodeActionKind.QuickFix,
    diagnostics: [diagnosticOf(document, mark)],
    isPreferred: true,
    edit: { changes: { [document.uri]: [{ range: rangeIn(document, mark), newText }] } },
  };
}

export function completionItems(document: TextDocument, completions: Completions): CompletionItem[] {
  const range = rangeIn(document, completions);
  return completions.items.map(({ label, kind, insert = label, detail, meaning }, at) => ({
    label,
    kind: ITEM_KINDS[kind],
    detail,
    documentation: meaning === undefined ? undefined : markdown(escaped(meaning)),
    sortText: String(at).padStart(5, "0"),
    textEdit: { range, newText: insert },
  }));
}

export function hoverContents({ name, detail, meaning = "" }: Hover): MarkupContent {
  const heading = detail?.startsWith(`${name}(`) ? `\`${detail}\`` : `\`${name}\`${detail ? ` (${detail})` : ""}`;
  return markdown(`${escaped(heading)}\n\n${escaped(meaning)}`.trim());
}

export function inlayHintOf(document: TextDocument, { offset, label, exact }: Figure): InlayHint {
  return { position: document.positionAt(offset), label, tooltip: exact, paddingLeft: true };
}

export function locationOf(uri: string, { within = { start: 0, end: 0, text: "" } }: Definition): Location {
  return { uri, range: rangeIn(TextDocument.create(uri, "yaml", 0, within.text), within) };
}

function locationOfPlace({ file = "", line = 1, column = 1, length = 0 }: Place): Location {
  const at = (character: number): Range["start"] => ({ line: line - 1, character });
  return { uri: pathToFileURL(file).href, range: { start: at(column - 1), end: at(column - 1 + length) } };
}

function markdown(value: string): MarkupContent {
  return { kind: "markdown", value };
}

/** An author's description must not become a link, an image or HTML. Code between backticks is text already. */
function escaped(text: string): string {
  return text.replace(/(?<!`)`[^`\r\n]+`(?!`)|[\\`*[\]<&]/g, (part) => (part.length > 1 ? part : `\\${part}`));
}
