import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { CurtateError } from "../diagnostics/error.js";
import { refuseMistakes, withExamples } from "./flags/arguments.js";
import { inform, print } from "./terminal.js";

type Loader = () => Promise<{ define(command: Command): void }>;

/** Each command's summary and module. Only the module of the command that was asked for is loaded. */
const COMMANDS: Readonly<Record<string, readonly [string, Loader]>> = {
  value: ["Value a product for one life", () => import("./commands/value.js")],
  project: ["Project a policy's cash flows and reserves", () => import("./commands/project.js")],
  profit: ["Test a policy's profit", () => import("./commands/profit.js")],
  explain: ["Show the working behind a value", () => import("./commands/explain.js")],
  run: ["Value a grid or a policy file", () => import("./commands/run.js")],
  merge: ["Join the shards of a run into its results", () => import("./commands/merge.js")],
  report: ["Write an HTML report on a product or a valuation", () => import("./commands/report.js")],
  check: ["Check documents, their references and their examples", () => import("./commands/check.js")],
  diff: ["Show what has moved in a valuation since a git revision", () => import("./commands/diff.js")],
  emit: ["Write a product and a basis as a standalone TypeScript module", () => import("./commands/emit.js")],
  table: ["Show the life table of a basis, or what a table file holds", () => import("./commands/table.js")],
  list: ["List the shipped products and bases, or print one", () => import("./commands/list.js")],
  init: ["Start a repository of products", () => import("./commands/init.js")],
  lsp: ["Run the language server, for an editor", () => import("./commands/lsp.js")],
  playground: ["Write a page on which to try products in a browser", () => import("./commands/playground.js")],
  schema: ["Print the JSON Schema of a kind of document", () => import("./commands/schema.js")],
};

async function main(args: readonly string[]): Promise<void> {
  const program = new Command("curtate")
    .description(manifest.description)
    .version(manifest.version, "-V, --version", "Print the version")
    .helpOption("-h, --help", "Show this help")
    .helpCommand("help [command]", "Show a command's options, with examples")
    .configureOutput({ writeOut: print, writeErr: (text) => inform(text.trimEnd()) })
    .enablePositionalOptions()
    .exitOverride();
  withExamples(program, "curtate value term --basis sult --age 40 --set n=20", "curtate help value");
  const asked = args[0] === "help" ? args[1] : args[0];
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(`${summary}.`);
    command.showHelpAfterError(`\`curtate ${name} --help\` shows the options.`);
    if (name !== asked) continue;
    (await load()).define(command);
    refuseMistakes(command, args);
  }
  // For `help NAME` with an unknown name, commander would show the general help and not say why.
  const isKnown = asked === undefined || asked === "help" || Object.hasOwn(COMMANDS, asked);
  await program.parseAsync(isKnown ? args : [asked], { from: "user" });
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof CurtateError) inform(error.message);
  else if (process.env.CURTATE_DEBUG && error instanceof Error) inform(String(error.stack));
  else {
    inform(`error[internal]: ${error instanceof Error ? error.message : String(error)}`);
    inform("  hint: This is a fault in curtate. Set CURTATE_DEBUG=1 for the details to report.");
  }
  return 1;
}

process.on("uncaughtException", (error) => process.exit(exitCodeFor(error)));
main(process.argv.slice(2)).catch((error: unknown) => {
  process.exitCode = exitCodeFor(error);
});
