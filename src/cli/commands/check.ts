import { isAbsolute, relative, sep } from "node:path";
import { type Command, Option } from "commander";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { type CheckReport, checkPaths } from "../../node/check/check.js";
import { watchPaths } from "../../node/check/watch.js";
import { withExamples } from "../arguments.js";
import { inform, print, printJson, warn } from "../terminal.js";
import { counted } from "../text.js";

const FORMATS = ["text", "json", "github"] as const;

interface Flags {
  readonly format: (typeof FORMATS)[number];
  readonly strict?: boolean;
  readonly watch?: boolean;
}

export function define(command: Command): void {
  command
    .argument("[path...]", "Files, or folders to search (default: the working folder)")
    .addOption(new Option("--format <name>", "`github` annotates a pull request").choices(FORMATS).default("text"))
    .option("--strict", "Fail on warnings too")
    .option("--watch", "Check again whenever a file changes")
    .action(run);
  withExamples(command, "curtate check", "curtate check products bases/pricing.yaml --strict --format github");
}

async function run(named: string[], flags: Flags): Promise<void> {
  const paths = named.length > 0 ? named : ["."];
  if (!flags.watch) {
    if (!show(await checkPaths(paths), flags)) process.exitCode = 1;
    return;
  }
  for await (const report of watchPaths(paths)) {
    if (flags.format === "text") console.clear();
    show(report, flags);
    inform("Watching for changes. Ctrl-C stops.");
  }
}

/** Says whether the check passed. */
function show(report: CheckReport, { format, strict }: Flags): boolean {
  const { documents, skipped, examples, diagnostics } = report;
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const warnings = diagnostics.length - errors;
  const passed = errors === 0 && !(strict && warnings > 0);
  if (format === "json") {
    printJson({ passed, errors, warnings, examples, documents, skipped, diagnostics });
    return passed;
  }
  if (format === "github") print(diagnostics.map(annotation).join(""));
  else warn(diagnostics);
  const outcome = [errors > 0 && counted(errors, "error"), warnings > 0 && counted(warnings, "warning")];
  const others = skipped.length > 0 ? ` Skipped ${counted(skipped.length, "other YAML file")}.` : "";
  print(`Checked ${scopeOf(report)}: ${outcome.filter(Boolean).join(" and ") || "no faults"}.${others}\n`);
  return passed;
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
function annotation({ severity, code, message, hint, file, line, column, length }: Diagnostic): string {
  const endColumn = column && length && column + length - 1;
  const properties = Object.entries({ file: file && fromWorkspace(file), line, col: column, endColumn, title: code })
    .filter(([, property]) => property)
    .map(([key, property]) => `${key}=${String(property).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  const text = hint === undefined ? message : `${message}\n${hint}`;
  return `::${severity} ${properties.join(",")}::${text.replace(/[%\p{Cc}]/gu, encodeURIComponent)}\n`;
}

/** GitHub finds a file from the root of the checkout, which need not be the working folder. */
function fromWorkspace(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? ".", file);
  return (isAbsolute(path) || path.startsWith("..") ? file : path).replaceAll(sep, "/");
}
