import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { RESERVED } from "../../../src/expression/scope.js";
import { KEYWORDS } from "../../../src/expression/tokens.js";
import { TIMINGS } from "../../../src/product/product.js";
import { APPROXIMATIONS, METHODS } from "../../../src/valuation/result.js";

const at = (path) => new URL(`../../../${path}`, import.meta.url);
const KINDS = ["product", "basis", "valuation"];
const schemas = Object.fromEntries(
  KINDS.map((kind) => [kind, JSON.parse(readFileSync(at(`schemas/${kind}.schema.json`), "utf8"))]),
);
// As an editor would use them: with none of our own options or checks.
const fits = Object.fromEntries(KINDS.map((kind) => [kind, new Ajv({ strict: false }).compile(schemas[kind])]));

function undescribed(schema, path = "") {
  if (typeof schema !== "object" || schema === null) return [];
  const own = Object.entries(schema.properties ?? {}).filter(([, key]) => !key.description);
  const within = Object.entries(schema).filter(([key]) => key !== "if");
  return [
    ...own.map(([key]) => `${path}/${key}`),
    ...within.flatMap(([key, part]) => undescribed(part, `${path}/${key}`)),
  ];
}

test.each(KINDS)("every key of a %s has a description", (kind) => expect(undescribed(schemas[kind])).toEqual([]));

test.each(KINDS)("a %s may name its schema, which is how an editor finds it for JSON", (kind) => {
  expect(schemas[kind].properties.$schema.type).toBe("string");
});

test.each(KINDS)("the %s schema has no rule beside a `$ref`, which draft 7 would ignore", (kind) => {
  const beside = new Set();
  JSON.stringify(schemas[kind], (_, part) => {
    if (part?.$ref) for (const key of Object.keys(part)) beside.add(key);
    return part;
  });
  expect([...beside].filter((key) => key !== "$ref" && key !== "description")).toEqual([]);
});

test("the schemas' lists are the code's", () => {
  const { example, benefit, ownName } = schemas.product.definitions;
  expect(example.properties.method.enum).toEqual(METHODS);
  expect(example.properties.approximation.enum).toEqual(APPROXIMATIONS);
  expect(benefit.properties.timing.examples).toEqual(TIMINGS);
  expect(ownName.not.enum).toEqual([...RESERVED, ...KEYWORDS]);
  expect(schemas.basis.definitions.ownName).toEqual(ownName);
  expect(schemas.basis.definitions.table).toEqual(schemas.product.definitions.table);
  for (const name of ["interest", "rate", "where", "ownName"])
    expect(schemas.valuation.definitions[name]).toEqual(schemas.basis.definitions[name]);
});

describe("the schemas alone reject", () => {
  const product = { product: "p", benefits: { a: { per_year: 1 } } };
  const basis = { basis: "b", interest: "4%", mortality: { law: "constant", mu: 0.02 } };
  test("nothing in the documents that the slips are made in", () => {
    expect([fits.product(product), fits.basis(basis)]).toEqual([true, true]);
  });
  test.each([
    "format: 2",
    "benefit: {}",
    "parameters: { K: 1 }",
    "parameters: { sum assured: 1 }",
    "parameters: { smoker: N }",
    "parameters: { n: { type: int } }",
    "decrements: [death]",
    "premium: { no_loss: 95 }",
    "benefits: { a: {} }",
    "benefits: { a: { benefit: 1 } }",
    "benefits: { a: { amount: 1, discount: 1 } }",
    "benefits: { a: { benefit: 1, discount: 1, until: 5 } }",
    "benefits: { a: { per_year: 1, when: k < 5 } }",
    "benefits: { a: { per_year: 1, frequency: 367 } }",
    "expenses: { a: { benefit: 1, discount: 1 } }",
    "examples: [{ basis: sult, age: 40 }]",
  ])("a product with %s", (slip) => expect(fits.product({ ...product, ...parse(slip) })).toBe(false));
  test.each([
    "interest: 5",
    "interest: four",
    "interest: { nominal: 4% }",
    "interest: { force: 4%, discount: 4% }",
    "interest: { spot: { 1y: 4% } }",
    "mortality: { law: makeham, A: 0, B: 1 }",
    "mortality: { law: gompertz, A: 0, B: 1, c: 1 }",
    "mortality: { q: [0.1] }",
    "mortality: { table: t.csv, scale: 95 }",
    "mortality: { table: t.csv, fractional: uniform }",
    "mortality: { table: t.csv, improvement: { rate: 1% } }",
    "mortality: { by: sex, cases: { M: {} } }",
    "decrements: { lapse: { rate: 5 } }",
  ])("a basis with %s", (slip) => expect(fits.basis({ ...basis, ...parse(slip) })).toBe(false));
});
