import { type Command, InvalidArgumentError } from "commander";
import { parseNumber } from "../../expression/number.js";

/** Ends a command's help with whole command lines to try. */
export function withExamples(command: Command, ...examples: string[]): Command {
  const heading = examples.length === 1 ? "Example" : "Examples";
  return command.addHelpText("after", `\n${heading}:\n${examples.map((line) => `  ${line}`).join("\n")}`);
}

/** Stops with exit code 2. */
export function misuse(command: Command, message: string): never {
  return command.error(`error: ${message}`);
}

/** Commander would keep the last of `--basis a --basis b`, and the user would take the figure for the other's. */
export function refuseRepeats(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    let times = 0;
    command.on(`option:${option.name()}`, () => {
      const gathers = typeof command.getOptionValue(option.attributeName()) === "object";
      if (++times > 1 && !gathers) misuse(command, `${option.long} is given twice, but takes one value.`);
    });
  }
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
