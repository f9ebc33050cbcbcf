import { link } from "../../compiler/link.js";
import { CurtateError } from "../../diagnostics/error.js";
import { type Case, choicesOf, inputsNamed } from "../cases.js";
import { type Expected, type Field, type Fields, readField } from "./fields.js";
import type { BookLayout } from "./layout.js";

/** A field's way into one valuer. */
interface Wire {
  readonly name: string;
  readonly field: Field;
  readonly inputs: Float64Array;
  readonly stride: number;
  readonly slot: number;
}

/** What to do with a row of one product. It reads only the columns that the product needs. */
export interface Route {
  /** Reads the current row's fields, and writes them to the valuers as the policy with this number. */
  read(policy: number): void;
  readonly wires: readonly Wire[];
  readonly count?: Field;
  /** Nothing where the product lacks that input. */
  readonly groups: readonly (Field | undefined)[];
  readonly cases: readonly Case[];
  /** How many policies its valuers have been given since they last computed. */
  policies: number;
}

interface Routing {
  readonly layout: BookLayout;
  readonly fields: Fields;
  /** The current row's plain numbers. */
  readonly numbers: Float64Array;
  readonly cases: readonly Case[];
  readonly groupBy: readonly string[];
}

/** Inputs that a policy may simply not have. */
const OPTIONAL = ["selected", "year", "premium"];

export function routeFor(product: string, book: Routing): Route {
  const cases = book.cases.filter((each) => each.product.name === product);
  const fields = new Map<string, Field>();
  const wires: Wire[] = [];
  for (const feed of book.layout.feeds) {
    const { name } = feed;
    const expected = expectedOf(name, cases, book);
    if (expected === undefined) continue;
    const field = book.fields.of(feed, expected);
    fields.set(name, field);
    for (const each of cases) {
      for (const input of inputsNamed(name, [each])) {
        const { numbers, stride } = each.valuer.inputs;
        wires.push({ name, field, inputs: numbers, stride, slot: input.slot });
      }
    }
  }
  const groups = book.groupBy.map((name) => fields.get(name));
  const read = readerOf([...fields.values()], wires, book.numbers);
  return { read, wires, count: fields.get("count"), groups, cases, policies: 0 };
}

/** Written out line by line, so that each column and slot is a constant. */
function readerOf(fields: readonly Field[], wires: readonly Wire[], numbers: Float64Array): Route["read"] {
  const uses: Record<string, unknown> = { numbers, readField };
  const lines = fields.map((field, at) => {
    uses[`field${at}`] = field;
    const read = `readField(field${at}, numbers);`;
    return field.cell < 0 ? read : `if (Number.isNaN((field${at}.value = numbers[${field.cell}]))) ${read}`;
  });
  for (const [at, { field, inputs, stride, slot }] of wires.entries()) {
    uses[`inputs${at}`] = inputs;
    lines.push(`inputs${at}[policy * ${stride} + ${slot}] = field${fields.indexOf(field)}.value;`);
  }
  return link(`(policy) => {\n${lines.join("\n")}\n}`, uses) as Route["read"];
}

/** Nothing where these cases have no use for `name`. */
function expectedOf(name: string, cases: readonly Case[], book: Routing): Expected | undefined {
  if (name === "count") return { mayBeEmpty: false };
  const inputs = inputsNamed(name, cases);
  if (inputs.length === 0) {
    const isOnlyGroup = book.groupBy.includes(name) && inputsNamed(name, book.cases).length === 0;
    return isOnlyGroup ? { choices: [], mayBeEmpty: true } : undefined;
  }
  const hasDefault = inputs.every(({ parameter }) =>
    parameter ? parameter.default !== undefined : name === "elapsed",
  );
  const isOptional = OPTIONAL.includes(name) && inputs.every(({ parameter }) => parameter === undefined);
  return {
    choices: choicesOf(inputs),
    mayBeEmpty: isOptional || (hasDefault && book.layout.emptyIsDefault),
    emptyHint: hasDefault ? "If empty means the default, say `empty_cells: default` under `policies`." : undefined,
  };
}

/** The column that feeds the input which a valuer's message mentions first. */
export function columnNamedBy(error: unknown, wires: readonly Wire[]): string | undefined {
  if (!(error instanceof CurtateError)) return undefined;
  const [{ code, message }] = error.diagnostics;
  // This fault names `premium`, but is the product's.
  if (code === "circular-premium") return undefined;
  for (const [, quoted, bare] of message.matchAll(/`(\w+)`|\b(age)\b/gi)) {
    const wire = wires.find(({ name }) => name === (quoted ?? bare.toLowerCase()));
    if (wire) return wire.field.column || undefined;
  }
  return undefined;
}
