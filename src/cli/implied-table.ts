import { type Command, Option } from "commander";
import type { Basis } from "../basis/basis.js";
import { refuse } from "../diagnostics/error.js";
import { csvText } from "../formats/csv-write.js";
import { checkOption, isWholeBetween } from "../valuation/options.js";
import { interestFunctions } from "../valuation/review/interest-functions.js";
import { type ImpliedTable, impliedTable, type TableRow } from "../valuation/review/life-table.js";
import { countArgument, numberArgument, numberListArgument } from "./arguments.js";
import { addBasisOptions, basisOf } from "./basis.js";
import { addSetOption } from "./policy.js";
import { print, warn } from "./terminal.js";
import { type Cell, filledTable, textTable } from "./text.js";

interface Flags {
  readonly from?: number;
  readonly to?: number;
  readonly radix?: number;
  readonly terms?: readonly number[];
  readonly select?: boolean;
  readonly year?: number;
  readonly set?: Readonly<Record<string, string>>;
  readonly interestFunctions?: boolean;
  readonly frequencies?: readonly number[];
  readonly csv?: boolean;
}

const INTEREST_HEADINGS = ["m", "i(m)", "d(m)", "delta", "alpha(m)", "beta(m)"];

/** The flags of `curtate table` that are for a basis. */
export function addImpliedTableOptions(command: Command): Command {
  const alone = new Option("--interest-functions", "Print the interest functions alone");
  addBasisOptions(command)
    .optionsGroup("For a basis:")
    .option("--from <age>", "The first age (default: the basis's first)", numberArgument)
    .option("--to <age>", "The last age (default: the table's last, or 120)", numberArgument)
    .option("--radix <l>", "The survivors at the first age (default: 100_000)", numberArgument)
    .option("--terms <n,...>", "The terms of the pure endowments (default: 5,10,20)", numberListArgument)
    .option("--select", "Add the select rows")
    .option("--year <year>", "The calendar year at the first age, for improvement", countArgument);
  return addSetOption(command)
    .option("--frequencies <m,...>", "The m of the interest functions (default: 1,2,4,12)", numberListArgument)
    .addOption(alone.conflicts(["from", "to", "radix", "terms", "select"]))
    .option("--csv", "Print CSV, with every digit");
}

export async function printImpliedTable(command: Command, name: string | undefined): Promise<void> {
  const { from, to, radix, terms, select, year, set, csv, ...flags } = command.opts<Flags>();
  const basis = await basisOf(command, undefined, name);
  const rates = interestRows(basis, flags.frequencies ?? [1, 2, 4, 12]);
  if (flags.interestFunctions) {
    if (rates.length === 0) {
      const message = `The interest functions need a flat rate, and the basis \`${basis.name}\` has a curve.`;
      refuse("needs-flat-rate", message, "Give a rate with `--interest`, such as 4%.");
    }
    warn(basis.warnings);
    print(csv ? csvText([INTEREST_HEADINGS, ...rates]) : textTable(rates, INTEREST_HEADINGS));
    return;
  }
  const table = await impliedTable(basis, { from, to, radix, terms, select, year, parameters: set });
  warn(table.warnings);
  if (csv) print(tableCsv(table));
  else {
    const notes = textTable(notesOf(basis, table, command.opts<Flags>()));
    print([notes, ...tableTexts(table), filledTable(rates, INTEREST_HEADINGS)].filter(Boolean).join("\n"));
  }
}

function interestRows({ interest }: Basis, frequencies: readonly number[]): Cell[][] {
  for (const m of frequencies) checkOption("frequencies", m, "whole numbers from 1 to 366", isWholeBetween(1, 366));
  if (interest.kind !== "flat") return [];
  const delta = interestFunctions(interest.rate, Infinity).interest;
  return [...new Set(frequencies), Infinity].map((m) => {
    const { interest: nominal, discount, alpha, beta } = interestFunctions(interest.rate, m);
    return [m === Infinity ? "continuous" : m, nominal, discount, delta, alpha, beta];
  });
}

function notesOf({ name, title, parameters, reads }: Basis, table: ImpliedTable, { year, set }: Flags): Cell[][] {
  const defaults = parameters.filter((parameter) => reads.some((read) => read.name === parameter.name));
  const inputs = new Map([...defaults.map(({ name, value }) => [name, value] as const), ...Object.entries(set ?? {})]);
  const dated = table.rows.find((row) => row.age === table.from)?.year ?? year;
  const life = [
    `followed from age ${table.from}${dated === undefined ? "" : ` in ${dated}`}`,
    ...[...inputs].map(([name, value]) => `${name} = ${value}`),
  ];
  const curve = "left out on a curve, which starts afresh at each row's age";
  return [
    ["basis", title === undefined ? name : `${name} (${title})`],
    ["life", life.join(", ")],
    ...Object.entries(table.conventions),
    ...(table.columns.commutation.length === 0 ? [["commutation", curve]] : []),
  ];
}

function tableTexts({ columns, rows }: ImpliedTable): string[] {
  const label = ({ age, selected }: TableRow): string =>
    selected === undefined ? String(age) : `[${selected}]${age > selected ? `+${age - selected}` : ""}`;
  return Object.values(columns).map((names, at) =>
    filledTable(
      rows.map((row) => [
        label(row),
        at === 0 ? row.year?.toString() : undefined,
        ...names.map((name) => row.figures[name]),
      ]),
      ["age", "year", ...names],
    ),
  );
}

function tableCsv({ columns, rows }: ImpliedTable): string {
  const keys = (["age", "selected", "year"] as const).filter((key) => rows.some((row) => row[key] !== undefined));
  const names = Object.values(columns).flat();
  const cells = rows.map((row) => [...keys.map((key) => row[key]), ...names.map((name) => row.figures[name])]);
  return csvText([[...keys, ...names], ...cells]);
}
