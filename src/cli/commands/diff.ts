import { type Command, InvalidArgumentError, Option } from "commander";
import type { Tolerance } from "../../batch/diff/figure-changes.js";
import { parseNumber } from "../../expression/number.js";
import { diffValuation } from "../../node/diff.js";
import { countArgument, withExamples } from "../flags/arguments.js";
import { jobsOption, policiesOption } from "../flags/shared.js";
import { progressBar } from "../progress.js";
import { print, printJson, warn } from "../terminal.js";
import { diffMarkdown, diffText } from "../text/diff.js";

const FORMATS = ["text", "markdown", "json"] as const;

interface Flags {
  readonly against?: string;
  readonly format?: (typeof FORMATS)[number];
  readonly json?: boolean;
  readonly tolerance?: Tolerance;
  readonly top?: number;
  readonly policies?: string;
  readonly jobs?: number;
}

export function define(command: Command): void {
  command
    .argument("<valuation>", "A valuation file in a git repository")
    .option("--against <revision>", "The commit, branch or tag to compare with (default: HEAD)")
    .option(
      "--tolerance <size>",
      "Exit with 1 if a total or a row moves by more than this amount (0.01) or share (0.5%), or if rows come or go; " +
        "give one of each to allow either",
      toleranceArgument,
    )
    .addOption(new Option("--format <name>", "How to print the changes (default: text)").choices(FORMATS))
    .addOption(new Option("--json", "Short for --format json").conflicts("format"))
    .option("--top <n>", "How many rows to list of each kind (default: 10)", countArgument)
    .addOption(policiesOption())
    .addOption(jobsOption())
    .action(run);
  withExamples(
    command,
    "curtate diff valuations/in-force.yaml",
    "curtate diff valuations/in-force.yaml --against origin/main --format markdown --tolerance 0.5%",
  );
}

async function run(path: string, flags: Flags): Promise<void> {
  const { against = "HEAD", top: most = 10, format, tolerance, policies, jobs } = flags;
  const bar = progressBar(process.stderr);
  const options = { against, most, tolerance, policies, jobs, onProgress: bar?.show };
  const diff = await diffValuation(path, options).finally(bar?.clear);
  warn([...diff.warnings, ...diff.notes]);
  if (flags.json || format === "json") printJson(diff);
  else print(format === "markdown" ? diffMarkdown(diff) : diffText(diff));
  if (diff.passed === false) process.exitCode = 1;
}

function toleranceArgument(text: string, earlier: Tolerance = {}): Tolerance {
  const size = parseNumber(text);
  if (size === undefined || size < 0) throw new InvalidArgumentError("Write an amount, as 0.01, or a share, as 0.5%.");
  const kind = text.includes("%") ? "relative" : "absolute";
  if (kind in earlier) throw new InvalidArgumentError("Give at most one amount and one share.");
  return { ...earlier, [kind]: size };
}
