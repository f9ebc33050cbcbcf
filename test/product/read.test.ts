import { describe, expect, test } from "vitest";
import { printSyntax, printTree } from "../../src/expression/print.js";
import { textCode } from "../../src/expression/text-code.js";
import { beside, codesOf, productOf } from "../formats/documents/reading.js";

const paying = (benefit, more = "") =>
  `product: p\n${more}\nbenefits:\n  death:\n    benefit: ${benefit}\n    discount: v^T\n`;
const amountOf = async (...args) => (await productOf(...args)).flows[0].amount.tree;

test("a whole contract is read into plain data", async () => {
  const product = await productOf(`
product: endowment
notation: A_{x:n}
parameters:
  n: { type: integer, min: 1, default: 20, description: Term }
  sum: 100_000
  timing: { values: [due, continuous], default: due }
let:
  covered: within and T > 0
  within: K < n
decrements:
  2: { until: n }
  1:
premium: 12 * round(net_premium / 12, 2)
expenses:
  initial: { amount: 3% * premium, discount: 1 }
benefits:
  surrender: { on: "2", when: covered, benefit: sum, discount: v^(K + J / 4), frequency: 4 }
premiums:
  level: { per_year: premium, timing: timing, frequency: 12, from: 1, until: n, guaranteed: 2 }
`);
  expect(structuredClone(product)).toStrictEqual(product);
  expect(product).toMatchObject({
    name: "endowment",
    notation: "A_{x:n}",
    parameters: [
      { name: "n", type: "integer", min: 1, default: 20, description: "Term" },
      { name: "sum", type: "number", default: 100000 },
      { name: "timing", type: "text", values: ["due", "continuous"], default: "due" },
    ],
    decrements: [{ name: "2", until: { tree: { name: "n" } } }, { name: "1" }],
    flows: [
      { name: "surrender", section: "benefits", kind: "single", on: "2", frequency: { tree: { value: 4 } } },
      {
        name: "level",
        section: "premiums",
        kind: "stream",
        timing: { parameter: "timing" },
        guaranteed: { tree: { value: 2 } },
      },
      { name: "initial", section: "expenses", kind: "single", on: "death" },
    ],
    warnings: [],
  });
  expect(printTree(product.flows[0].when.tree)).toBe("K < n and T > 0");
  expect(printSyntax(product.flows[0].when.syntax)).toBe("covered");
  expect(printTree(product.premium.formula.tree)).toBe("12 * round(net_premium / 12, 2)");
  expect(product.definitions.map(({ name }) => name)).toEqual(["covered", "within"]);
});

test("a percentile premium is for one life unless it says", async () => {
  const { premium } = await productOf(paying(1, "premium: { no_loss: 95% }"));
  expect(premium).toMatchObject({ kind: "percentile", noLoss: 0.95, lives: 1 });
});

test.each([
  ["[1, 12]", "number", [1, 12]],
  ["[2%, 1_000]", "number", [0.02, 1000]],
  ['["1", "2"]', "text", ["1", "2"]],
  ["[01, A]", "text", ["01", "A"]],
])("the values %s are of type %s", async (written, type, values) => {
  expect((await productOf(paying(1, `parameters: { a: { values: ${written} } }`))).parameters[0]).toMatchObject({
    type,
    values,
  });
});

test("an author's name hides a built-in that is not reserved", async () => {
  const tree = await amountOf(
    paying("floor(floor) + d + constructor + i", "parameters: { floor: 1, d: 2, constructor: 3 }"),
  );
  const kinds = (node) => (node.args ? node.args.flatMap(kinds) : [node.kind]);
  expect(kinds(tree)).toEqual(["parameter", "parameter", "parameter", "variable"]);
});

test("tables are lists from 0, or columns of a file", async () => {
  expect((await amountOf(paying("a[K]", "tables: { a: [5%, 2] }"))).table).toEqual({
    name: "a",
    columns: [{ heading: "position" }],
    keys: [[0], [1]],
    values: [0.05, 2],
  });
  const text = paying('a[x, "F"]', "tables: { a: { file: a.csv, keys: [age, sex], value: rate } }");
  const { table } = await amountOf(text, { "a.csv": "sex,age,rate\nM,40,1.5\nF,40,1.25\n" });
  expect(table).toEqual({
    columns: [{ heading: "age" }, { heading: "sex", texts: ["M", "F"] }],
    name: "a",
    keys: [
      [40, textCode("M")],
      [40, textCode("F")],
    ],
    values: [1.5, 1.25],
  });
});

test("an example's figures hold to the digits written, or to its tolerance", async () => {
  const examples = `examples:
  - { title: One, basis: sult, age: 40, quantiles: [95%], parameters: { n: 5 }, expect: { epv: 0.50, flows.death.epv: 0.5, sd: 1_200 } }
  - { basis: b.yaml, pricing: sult, age: 40, tolerance: 1e-6, expect: { epv: 1 } }`;
  const [first, second] = (await productOf(paying(1, examples))).examples;
  expect(first.options).toStrictEqual({ age: 40, quantiles: [0.95], parameters: { n: 5 } });
  expect(first.expect.map(({ path, figure, tolerance }) => [path, figure, tolerance])).toEqual([
    ["epv", 0.5, 0.005],
    ["flows.death.epv", 0.5, 0.05],
    ["sd", 1200, 0.5],
  ]);
  expect(second).toMatchObject({ basis: "b.yaml", pricing: "sult", expect: [{ tolerance: 1e-6 }] });
});

test("unused names are warned of", async () => {
  const { warnings } = await productOf(paying("a", "parameters: { a: 1, b: 2 }\ntables: { c: [1] }\nlet: { e: 1 }"));
  expect(warnings.map(({ code, line }) => [code, line])).toEqual([
    ["unused-parameter", 2],
    ["unused-table", 3],
    ["unused-definition", 4],
  ]);
});

describe("writing out `let`", () => {
  const chain = (length, step) =>
    `let:\n${Array.from({ length }, (_, at) => `  a${at}: ${step(`a${at + 1}`)}\n`).join("")}  a${length}: T`;
  test("a doubling chain is refused", async () => {
    expect(
      await codesOf(
        productOf(
          paying(
            "a0",
            chain(80, (next) => `${next} + ${next}`),
          ),
        ),
      ),
    ).toEqual(["too-large"]);
  });
  test("a deep chain is refused", async () => {
    expect(
      await codesOf(
        productOf(
          paying(
            "a0",
            chain(900, (next) => `${next} + 1`),
          ),
        ),
      ),
    ).toEqual(["too-deep"]);
  });
  test("a long chain of plain names is not deep", async () => {
    expect(
      printTree(
        await amountOf(
          paying(
            "a0",
            chain(900, (next) => next),
          ),
        ),
      ),
    ).toBe("T");
  });
  test("many large flows are refused", async () => {
    const flows = Array.from({ length: 40 }, (_, at) => `  e${at}: { amount: a0, discount: 1 }`).join("\n");
    expect(
      await codesOf(productOf(paying(1, `${chain(13, (next) => `${next} + ${next}`)}\nexpenses:\n${flows}`))),
    ).toEqual(["too-large"]);
  });
});

test.each([
  ["no flows", "product: p\ntitle: 2024\n"],
  ["empty sections", "product: p\nbenefits: {}\n"],
  [
    "faults of every stage at once",
    `product: p
parameters: { sum_assured: 1, n: { type: int } }
benefits:
  death:
    when: K = n
    benefit: sum_asured + n
    discout: v^T
  bonus: { benefit: 1 }
  nothing: { frequency: 12 }
  number: 5
premiums:
  level: { per_year: premium, when: k < n, frequency: 1000 }
  death: { benefit: 1, discount: 1 }
expenses:
  claims: { amount: 1, discount: v^T, until: 5, on: lapse }
`,
  ],
  [
    "parameters",
    paying(
      'if sex == "X" then 1 else 0',
      `parameters:
  K: 1
  sum assured: 1
  a: 100,000
  b: N
  c: { type: integer, min: 1, default: 0.5 }
  e: { min: 2, max: 1 }
  f: { type: text }
  g: { default: N }
  h: { values: [true, 1] }
  j: { values: [1, 1] }
  m:
  sex: { values: [M, F], default: f, min: 0 }`,
    ),
  ],
  [
    "names out of place",
    `product: p
let:
  within: K < 10
  month: J + 1
  a: b
  b: a + 1
tables: { month: [1] }
decrements: { lapse: { until: premium }, death: {} }
premium: premium + annuity_due(10)
benefits:
  pension: { per_year: if within then T else 0, until: elapsed, from: -1 }
  lump: { benefit: k, discount: v^(J / 12) }
  monthly: { per_year: 1, frequency: monthly }
`,
  ],
  [
    "timings",
    `product: p
parameters: { n: 1, when_paid: { values: [due, arrears] } }
decrements: [lapse, lapse]
benefits:
  a: { per_year: 1, timing: imediate }
  b: { per_year: 1, timing: n }
  c: { per_year: 1, timing: when_paid }
`,
  ],
  [
    "tables, premiums and examples",
    paying(
      "a[K] + b[K] + c[K] + e[K]",
      `tables:
  a: []
  b: [1, two]
  c: { file: c.csv, keys: [age], value: rate }
  e: { file: e.csv }
premium: { no_loss: 95, lives: 0 }
examples:
  - { basis: sult, age: forty, method: exact, expct: { epv: 1 } }`,
    ),
  ],
])("diagnostics for %s", async (_, text) => expect(await beside(text, productOf)).toMatchSnapshot());
