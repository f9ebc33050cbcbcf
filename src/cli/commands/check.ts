import { type Command, Option } from "commander";
import { type CheckReport, checkPaths } from "../../node/check/check.js";
import { watchPaths } from "../../node/check/watch.js";
import { withExamples } from "../flags/arguments.js";
import { inform, print, printJson, warn } from "../terminal.js";
import { annotation, checkSummary } from "../text/check.js";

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
  print(checkSummary(report, errors, warnings));
  return passed;
}
