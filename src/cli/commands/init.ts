import { type Command, InvalidArgumentError } from "commander";
import { startRepository } from "../../node/init.js";
import { installedSource } from "../../node/installed-source.js";
import { withExamples } from "../flags/arguments.js";
import { print } from "../terminal.js";
import { plain, textTable } from "../text/text-table.js";

export function define(command: Command): void {
  command
    .description("Start a repository of products that works at once. A file that already exists is kept as it is.")
    .argument("<folder>", "Where to put it; made if need be")
    .option(
      "--source <url>",
      "A git URL or a tarball from which CI installs curtate (default: where this copy came from)",
      sourceArgument,
    )
    .action(run);
  withExamples(command, "curtate init my-products", "curtate init my-products --source ./vendor/curtate.tgz");
}

async function run(folder: string, flags: { readonly source?: string }): Promise<void> {
  const source = flags.source ?? (await installedSource(folder));
  const files = await startRepository(folder, source);
  print(textTable(files.map(({ path, created }) => [created ? "created" : "kept", path])));
  const workflow = files.find(({ path, created }) => created && path.endsWith("check.yaml"));
  if (workflow && source !== undefined) print(`\nThe workflow installs curtate from ${plain(source)}\n`);
  else if (workflow) {
    print(`\nThe workflow fails until you set CURTATE in ${plain(workflow.path)} to curtate's git URL or tarball.\n`);
  }
  print("\nIn that folder, try:\n  curtate check\n  curtate run valuations/in-force.yaml\n");
}

function sourceArgument(text: string): string {
  if (/^(npm:)?curtate(@(?!git|https?:|file:).*)?$/i.test(text.trim())) {
    throw new InvalidArgumentError(
      "curtate is not on the npm registry, where anyone could take the name. Give a git URL or a tarball.",
    );
  }
  // GitHub would evaluate `${{ }}` in the workflow.
  if (/^\s*$|^-|\$\{\{|\p{Cc}/u.test(text))
    throw new InvalidArgumentError("Give a git URL, or a tarball's URL or path.");
  return text;
}
