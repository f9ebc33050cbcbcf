import { type Command, InvalidArgumentError } from "commander";
import { parseNumber } from "../../expression/number.js";
import { plain } from "../text/text-table.js";

/** Ends a command's help with whole command lines to try. */
export function withExamples(command: Command, ...examples: string[]): Command {
  const heading = examples.length === 1 ? "Example" : "Examples";
  return command.addHelpText("after", `\n${heading}:\n${examples.map((line) => `  ${line}`).join("\n")}`);
}

/** Stops with exit code 2. */
export function misuse(command: Command, message: string): never {
  return command.error(`error: ${message}`);
}

/** Refuses command lines that commander would accept, but that would do something the user did not ask for. */
export function refuseMistakes(command: Command, args: readonly string[]): void {
  for (const option of command.options.filter(({ required }) => required)) {
    const { long } = option;
    let times = 0;
    command.on(`option:${option.name()}`, (text: string) => {
      // `--out --json` would write a file of that name. An empty value is most often a shell's unset variable.
      const standsAlone = args.some((arg, at) => arg === long && args[at + 1] === text);
      if (standsAlone && text.startsWith("--")) misuse(command, `${long} needs a value before ${plain(text)}.`);
      if (standsAlone && text.trim() === "") misuse(command, `${long} needs a value, but it is empty.`);
      if (text === "-" && option.flags.endsWith("<file>")) misuse(command, `${long} needs a file's name, not \`-\`.`);
      // Of `--basis a --basis b` it would keep the last, and the user would take the figure for the other's.
      const gathers = typeof command.getOptionValue(option.attributeName()) === "object";
      if (++times > 1 && !gathers) misuse(command, `${long} is given twice, but takes one value.`);
    });
  }
  command.hook("preAction", () => {
    if (command.args.includes("")) misuse(command, "an argument is empty.");
  });
}

export function numberArgument(text: string): number {
  const number = parseNumber(text.trim());
  if (number === undefined) throw new InvalidArgumentError("Write a number, such as 40, 0.5, 100_000 or 5%.");
  return number;
}

/** A whole number from 1. */
export function countArgument(text: string): number {
  const number = parseNumber(text.trim());
  if (number !== undefined && Number.isInteger(number) && number >= 1) return number;
  throw new InvalidArgumentError("Write a whole number, 1 or more.");
}

/** Numbers between commas. A repeated flag adds to the list. */
export function numberListArgument(text: string, earlier: readonly number[] = []): number[] {
  if (/\d,0\d/.test(text)) throw new InvalidArgumentError("A comma separates numbers here. Write 100_000 for 100,000.");
  return [...earlier, ...text.split(",").map(numberArgument)];
}
