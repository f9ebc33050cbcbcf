import { interestFunctions } from "../../analyses/life-table/interest-functions.js";
import type { ImpliedTable, TableRow } from "../../analyses/life-table/life-table.js";
import type { Basis } from "../../basis/basis.js";
import { csvText } from "../../formats/csv-write.js";
import { titled } from "./policy.js";
import { type Cell, filledTable, paragraphs, textTable } from "./text-table.js";

interface Life {
  readonly year?: number;
  readonly set?: Readonly<Record<string, string>>;
}

const INTEREST_HEADINGS = ["m", "i(m)", "d(m)", "delta", "alpha(m)", "beta(m)"];

/** The conventions, the table and the interest functions. `life` holds what was given for the life followed. */
export function lifeTableText(basis: Basis, table: ImpliedTable, life: Life, frequencies: readonly number[]): string {
  return paragraphs([textTable(notesOf(basis, table, life)), ...tableTexts(table), interestText(basis, frequencies)]);
}

/** Nothing, on a curve. */
export function interestText(basis: Basis, frequencies: readonly number[]): string {
  return filledTable(interestRows(basis, frequencies), INTEREST_HEADINGS);
}

export function interestCsv(basis: Basis, frequencies: readonly number[]): string {
  return csvText([INTEREST_HEADINGS, ...interestRows(basis, frequencies)]);
}

function interestRows({ interest }: Basis, frequencies: readonly number[]): Cell[][] {
  if (interest.kind !== "flat") return [];
  const delta = interestFunctions(interest.rate, Infinity).interest;
  return [...new Set(frequencies), Infinity].map((m) => {
    const { interest: nominal, discount, alpha, beta } = interestFunctions(interest.rate, m);
    return [m === Infinity ? "continuous" : m, nominal, discount, delta, alpha, beta];
  });
}

function notesOf(basis: Basis, table: ImpliedTable, { year, set }: Life): Cell[][] {
  const { parameters, reads } = basis;
  const defaults = parameters.filter((parameter) => reads.some((read) => read.name === parameter.name));
  const inputs = new Map([...defaults.map(({ name, value }) => [name, value] as const), ...Object.entries(set ?? {})]);
  const dated = table.rows.find((row) => row.age === table.from)?.year ?? year;
  const life = [
    `followed from age ${table.from}${dated === undefined ? "" : ` in ${dated}`}`,
    ...[...inputs].map(([name, value]) => `${name} = ${value}`),
  ];
  const curve = "left out on a curve, which starts afresh at each row's age";
  return [
    ["basis", titled(basis)],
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

export function lifeTableCsv({ columns, rows }: ImpliedTable): string {
  const keys = (["age", "selected", "year"] as const).filter((key) => rows.some((row) => row[key] !== undefined));
  const names = Object.values(columns).flat();
  const cells = rows.map((row) => [...keys.map((key) => row[key]), ...names.map((name) => row.figures[name])]);
  return csvText([[...keys, ...names], ...cells]);
}
