import { CurtateError } from "../../diagnostics/error.js";
import { type Case, choicesOf, inputsNamed } from "../cases.js";
import type { Expected, Field, Fields } from "./fields.js";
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
  readonly fields: readonly Field[];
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
        wires.push({ name, field, inputs: each.valuer.inputs, stride: each.valuer.stride, slot: input.slot });
      }
    }
  }
  const groups = book.groupBy.map((name) => fields.get(name));
  return { fields: [...fields.values()], wires, count: fields.get("count"), groups, cases, policies: 0 };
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
  const [{ message }] = error.diagnostics;
  for (const [, quoted, bare] of message.matchAll(/`(\w+)`|\b(age)\b/gi)) {
    const wire = wires.find(({ name }) => name === (quoted ?? bare.toLowerCase()));
    if (wire) return wire.field.column || undefined;
  }
  return undefined;
}
