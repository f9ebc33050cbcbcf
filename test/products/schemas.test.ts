// An editor has the schemas and nothing else, so these tests use a stock validator and none of our own code.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT } from "../cli/curtate.js";

const KINDS = ["product", "basis", "valuation"];
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const ajv = new Ajv({ strict: false });
const validators = Object.fromEntries(
  KINDS.map((kind) => [kind, ajv.compile(JSON.parse(read(`schemas/${kind}.schema.json`)))]),
);

function faultsOf(yaml) {
  const data = parse(yaml);
  const validate = validators[KINDS.find((kind) => kind in data)];
  return validate(data) ? [] : validate.errors;
}

const shippedFiles = ["products", "templates"].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith(".yaml") && !path.startsWith("."))
    .map((path) => join(folder, path)),
);

test.each(shippedFiles)("%s fits its schema", (path) => expect(faultsOf(read(path))).toEqual([]));

const SOUND = {
  product: `product: p
parameters: { n: { type: integer, default: 10 } }
benefits:
  death: { when: T < n, benefit: 1, discount: v^T }
  annuity: { per_year: 1, frequency: 12, until: n }
expenses:
  initial: { amount: 5, discount: 1 }
examples: [{ basis: sult, age: 40, expect: { epv: 1 } }]`,
  basis: `basis: b
interest: 4%
mortality: { law: makeham, A: 0.0002, B: 0.00001, c: 1.1, fractional: udd }
decrements: { lapse: { rate: 5% } }`,
  valuation: `valuation: v
products: [term]
bases: [sult]
grid: { age: { from: 20, to: 60 } }
scenarios: { up: { interest: +1% } }`,
};

test.each(KINDS)("the sound %s is accepted", (kind) => expect(faultsOf(SOUND[kind])).toEqual([]));

test.each([
  ["product", "benefits:", "benfits:"],
  ["product", "when:", "if:"],
  ["product", ", discount: v^T", ""],
  ["product", "benefit: 1", "amount: 1"],
  ["product", "amount: 5", "benefit: 5"],
  ["product", "per_year: 1", "per_year: 1, discount: v^t"],
  ["product", "type: integer", "type: int"],
  ["product", "frequency: 12", "frequency: 0"],
  ["product", "age: 40, ", ""],
  ["product", "product: p", "product: p\nformat: 2"],
  ["basis", "interest: 4%", "title: no interest"],
  ["basis", "interest: 4%", "interest: 4"],
  ["basis", "makeham", "makham"],
  ["basis", ", c: 1.1", ""],
  ["basis", "udd", "linear"],
  ["basis", "law: makeham", "table: q.csv, law: makeham"],
  ["basis", "rate:", "rates:"],
  ["valuation", "bases: [sult]", ""],
  ["valuation", "to: 60", "until: 60"],
  ["valuation", "interest:", "intrest:"],
])("a %s with `%s` turned into `%s` is rejected", (kind, sound, slip) => {
  expect(SOUND[kind]).toContain(sound);
  expect(faultsOf(SOUND[kind].replace(sound, slip))).not.toEqual([]);
});

test.each(KINDS)("the %s schema refers to nothing outside itself, so it works offline", (kind) => {
  expect(read(`schemas/${kind}.schema.json`)).not.toMatch(/"\$ref": "(?!#)/);
});
