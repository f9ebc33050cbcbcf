import type { Diagnostic } from "./diagnostic.js";

/** A longer line is shown as a window around the fault. */
const EXCERPT_WIDTH = 120;

export function renderDiagnostics(diagnostics: readonly Diagnostic[]): string {
  return diagnostics.map(renderDiagnostic).join("\n\n");
}

function renderDiagnostic(diagnostic: Diagnostic): string {
  const { severity, code, message, hint, file, line, column } = diagnostic;
  const lines = [`${severity}[${code}]: ${message}`];
  if (file !== undefined) lines.push(`  --> ${[file, line, column].filter((part) => part !== undefined).join(":")}`);
  lines.push(...quoteLine(diagnostic));
  if (hint !== undefined) lines.push(`  hint: ${hint.replace(/\n/g, "\n        ")}`);
  // A control character from a user's file must not drive their terminal.
  return lines.join("\n").replace(/[^\P{Cc}\n]/gu, " ");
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
