import type { Diagnostic } from "./diagnostic.js";

/** Some CI runners act on a line of a log that starts with `::`, or that has `##[` or `##vso[` anywhere in it. */
const RUNNER_COMMAND = /^[^\S\n]*:(?=:)|##(?=(?:vso)?\[)/gim;
/** A longer line is shown as a window around the fault. */
const EXCERPT_WIDTH = 120;

export function renderDiagnostics(diagnostics: readonly Diagnostic[]): string {
  return diagnostics.map(renderDiagnostic).join("\n\n");
}

/** Breaks up, with a space, whatever a CI runner would take for a command. */
export function withoutCommands(text: string): string {
  return text.replace(RUNNER_COMMAND, "$& ");
}

function renderDiagnostic(diagnostic: Diagnostic): string {
  const { severity, code, message, hint, file, line, column } = diagnostic;
  const lines = [`${severity}[${code}]: ${message}`];
  if (file !== undefined) lines.push(`  --> ${[file, line, column].filter((part) => part !== undefined).join(":")}`);
  lines.push(...quoteLine(diagnostic));
  if (hint !== undefined)
    lines.push(...hint.split("\n").map((part, at) => (at === 0 ? "  hint: " : "        ") + part));
  // A control character from a user's file must not drive their terminal, or start a line of its own.
  return withoutCommands(lines.map((each) => each.replace(/\p{Cc}/gu, " ")).join("\n"));
}

function quoteLine({ excerpt, line, column, length = 1 }: Diagnostic): string[] {
  if (excerpt === undefined || line === undefined) return [];
  const start = (column ?? 1) - 1;
  const skipped = excerpt.length > EXCERPT_WIDTH ? Math.max(0, start - EXCERPT_WIDTH / 2) : 0;
  const lead = skipped > 0 ? "…" : "";
  const shown = lead + excerpt.slice(skipped, skipped + EXCERPT_WIDTH);
  const gutter = `  ${line}`;
  const quoted = `${gutter} | ${shown}${excerpt.length > skipped + EXCERPT_WIDTH ? "…" : ""}`;
  if (column === undefined) return [quoted];
  const indent = lead.length + start - skipped;
  const carets = "^".repeat(Math.max(1, Math.min(length, shown.length - indent)));
  return [quoted, `${" ".repeat(gutter.length)} | ${" ".repeat(indent)}${carets}`];
}
