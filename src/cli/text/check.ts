import { isAbsolute, relative, sep } from "node:path";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { withoutCommands } from "../../diagnostics/render.js";
import { counted } from "../../formats/figures.js";
import type { CheckReport } from "../../node/check/check.js";

export function checkSummary(report: CheckReport, errors: number, warnings: number): string {
  const outcome = [errors > 0 && counted(errors, "error"), warnings > 0 && counted(warnings, "warning")];
  const others = report.skipped.length > 0 ? ` Skipped ${counted(report.skipped.length, "other YAML file")}.` : "";
  return `Checked ${scopeOf(report)}: ${outcome.filter(Boolean).join(" and ") || "no faults"}.${others}\n`;
}

function scopeOf({ documents, examples }: CheckReport): string {
  const count = (wanted: string): number => documents.filter(({ kind }) => kind === wanted).length;
  const parts = [
    counted(count("product"), "product"),
    counted(count("basis"), "basis", "bases"),
    counted(count("valuation"), "valuation"),
    counted(examples, "example"),
  ];
  return parts.filter((part) => !part.startsWith("0")).join(", ") || "nothing";
}

/** A GitHub Actions workflow command. Line breaks are escaped, so a file's text cannot start a command of its own. */
export function annotation({ severity, code, message, hint, file, line, column, length }: Diagnostic): string {
  const endColumn = column && length && column + length - 1;
  const properties = Object.entries({ file: file && fromWorkspace(file), line, col: column, endColumn, title: code })
    .filter(([, property]) => property)
    .map(([key, property]) => `${key}=${String(property).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  // The log shows the message alone, and only a step's first ten errors become annotations.
  const place = file === undefined ? "" : `${[fromWorkspace(file), line, column].filter(Boolean).join(":")}: `;
  const text = withoutCommands(place + (hint === undefined ? message : `${message}\n${hint}`));
  // The runner decodes these three escapes and no other.
  const escaped = text.replace(/[%\r\n]/g, encodeURIComponent).replace(/[^\P{Cc}\t]/gu, " ");
  return `::${severity} ${properties.join(",")}::${escaped}\n`;
}

/** GitHub finds a file from the root of the checkout, which need not be the working folder. */
function fromWorkspace(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? ".", file);
  return (isAbsolute(path) || path.startsWith("..") ? file : path).replaceAll(sep, "/");
}
