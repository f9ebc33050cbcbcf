import { expect, test } from "vitest";
import { lintProduct } from "../../src/compiler/lint.js";
import { printTree } from "../../src/expression/print.js";
import { nodesOf } from "../../src/expression/tree.js";
import { formulasOf } from "../../src/product/product.js";
import { beside, codesOf, productOf } from "../formats/documents/reading.js";

const printed = (product) => formulasOf(product).map(({ tree }) => printTree(tree));

test("a payment at a date has a time, a sum and a condition", async () => {
  const product = await productOf(`
product: p
benefits: { bonus: { at: 70 - x, benefit: 100 * t, while: k > 2 } }
expenses: { initial: { at: 0, amount: 300 } }
`);
  expect(product.flows.map(({ kind }) => kind)).toEqual(["dated", "dated"]);
  expect(printed(product)).toEqual(["70 - x", "100 * t", "k > 2", "0", "300"]);
  expect(Object.keys(product).join(" ")).toBe("name place parameters definitions decrements flows examples warnings");
});

test("states are conditions, and events", async () => {
  const product = await productOf(`
product: p
states: [healthy, sick]
decrements: { lapse: { while: healthy and x < 60 } }
benefits:
  sick: { per_year: 1, while: sick and time_in_state >= 0.25 }
  claim: { on: sick, benefit: 1, discount: v^T }
  death: { benefit: 1, discount: v^T }
`);
  expect(structuredClone(product)).toStrictEqual(product);
  expect(product).toMatchObject({
    states: [{ name: "healthy" }, { name: "sick" }],
    decrements: [{ while: { tree: { args: [{ kind: "state", name: "healthy" }, {}] } } }],
    flows: [
      { while: { tree: { args: [{ kind: "state" }, { args: [{ kind: "variable", name: "time_in_state" }, {}] }] } } },
      { on: "sick" },
      { on: "death" },
    ],
    warnings: [],
  });
});

const reversion = (lives, more = "") => `
product: p
lives: ${lives}
${more}
benefits:
  reversion: { per_year: 1, from: 65 - spouse_age, while: spouse and not member }
  funeral: { on: death  of spouse, benefit: 1, discount: v^T }
`;

test("the second life's age is an input that need not be declared", async () => {
  const product = await productOf(reversion("[member, spouse]"));
  expect(product).toMatchObject({ parameters: [], flows: [{}, { on: "death of spouse" }], warnings: [] });
  expect(nodesOf(product.flows[0].from.tree)).toContainEqual({ kind: "parameter", name: "spouse_age" });
  const declared = "parameters: { spouse_age: { min: 18 }, spouse_sex: { values: [M, F] } }";
  expect((await productOf(reversion("[member, spouse]", declared))).warnings).toEqual([]);
});

test("a fixed input is written out where it is read, and may read definitions and other inputs", async () => {
  const product = await productOf(
    reversion(
      `{ member: {}, spouse: { selected: spouse_age - 1, age: x - gap, sex: if sex == "M" then "F" else "M" } }`,
      "parameters: { sex: { values: [M, F] } }\nlet: { gap: 3 }",
    ),
  );
  expect(printTree(product.flows[0].from.tree)).toBe("65 - (x - 3)");
  expect(product.lives.map(({ fixed }) => fixed.map(({ name, formula }) => [name, printTree(formula.tree)]))).toEqual([
    [],
    [
      ["selected", "x - 3 - 1"],
      ["age", "x - 3"],
      ["sex", 'if sex == "M" then "F" else "M"'],
    ],
  ]);
  expect(product.warnings).toEqual([]);
});

test("on one life, the names that states use are the author's", async () => {
  const product = await productOf(`
product: p
parameters: { state: 1, time_in_state: 2, both: 3, at: 4, while: 5, spouse_age: 6 }
benefits: { a: { benefit: state + time_in_state + both + at + while + spouse_age, discount: v^time_in_state } }
`);
  const leaves = nodesOf(product.flows[0].amount.tree).filter(({ kind }) => kind !== "apply");
  expect(leaves.map(({ kind }) => kind)).toEqual(Array(6).fill("parameter"));
});

test("there are at most 50 states", async () => {
  const states = (count) =>
    productOf(
      `product: p\nstates: [${Array.from({ length: count }, (_, at) => `s${at}`)}]\nbenefits: { a: { per_year: 1, while: s1 } }`,
    );
  expect((await states(50)).states).toHaveLength(50);
  expect(await codesOf(states(51))).toEqual(["bad-value"]);
});

test.each([
  ["states: [a, b]", "on: b, when: b, benefit: 1, discount: v^T", false],
  ["states: [a, b]", "on: b, when: a and time_in_state > 200, benefit: 1, discount: v^T", true],
  ["states: [a, b]", "per_year: 1, while: a and b", false],
  ["states: [a, b]", "per_year: 1, while: b and k == 7", true],
  ["lives: [a, b]", "on: last death, when: a and b, benefit: 1, discount: v^T", false],
  ["lives: [a, b]", "on: first death, when: not a, benefit: 1, discount: v^T", false],
  ["lives: [a, b]", "on: death of a, when: not a, benefit: 1, discount: v^T", false],
  ["lives: [a, b]", "on: death of a, when: not b, benefit: 1, discount: v^T", true],
  ["lives: [a, b]", "per_year: 1, while: not a and not b", false],
  ["lives: [a, b]", "per_year: 1, while: b, until: 65 - b_age", true],
  ["lives: [a, b]", "per_year: if a or b then 0 else 1, while: a, guaranteed: 5", true],
  ["", "at: 10, benefit: 1, while: k < 10", false],
  ["", "at: 10.5, benefit: 1, while: k == 10", true],
  ["", "at: 70 - x, benefit: t", true],
  ["accounts: { f: { next: f + 1 } }", 'benefit: "max(f[T] - f, 0)", discount: v^T', true],
])("with `%s`, whether { %s } can pay is %s", async (heading, flow, pays) => {
  const product = await productOf(`product: p\n${heading}\nbenefits: { flow: { ${flow} } }`);
  expect(lintProduct(product).map(({ code }) => code)).toEqual(pays ? [] : ["never-pays"]);
});

test.each([
  [
    "payments at a date",
    `product: p
benefits:
  a: { at: 10, benefit: 1, discount: v^10 }
  b: { at: K + 1, benefit: T }
  c: { at: -1, benefit: 1, while: 5 }
  e: { at: 5 }
  f: { per_year: 1, at: 5, while: k }
  g: { benefit: time_in_state, discount: v^T, while: K < 5, on: first death }
`,
  ],
  [
    "flows on two lives",
    `product: p
lives: [member, spouse]
benefits:
  a: { benefit: 1, discount: v^T }
  b: { on: death, benefit: member_age, discount: v^T }
  c: { on: spouse, benefit: time_in_state, discount: v^T }
  e: { on: second death, when: spouse_sex == "F", benefit: 1, discount: v^T }
  f: { per_year: 1, until: if member then 5 else 10 }
  g: { per_year: spouse, while: state == "both" }
`,
  ],
  [
    "fixed inputs",
    `product: p
parameters: { spouse_rating: 1 }
let: { gap: spouse_selected - x }
lives:
  member: { age: 65 }
  spouse:
    age: '"old"'
    selected: x + gap
    sex: if sex == "M" then "F" else "M"
    smoker: N
    rating: 2
    birth_date: 1960
    class: x > 60
    loading: k
benefits: { a: { per_year: 1, while: spouse } }
`,
  ],
  [
    "the second life's inputs, declared",
    `product: p
lives: [member, spouse]
parameters: { spouse_selected: { values: [young, old] } }
let: { spouse_age: x - 3 }
benefits: { a: { per_year: 1, while: spouse } }
`,
  ],
  ["three lives", "product: p\nlives: [a, b, c]\nbenefits: { a: { per_year: 1, while: c } }"],
  ["lives with states", "product: p\nlives: [a, b]\nstates: [c, e]\nbenefits: { a: { per_year: 1, while: c } }"],
  [
    "states",
    `product: p
parameters: { state: 1, retired: 65 }
states: [healthy, sick, sick, death, both, retired, lapse]
let: { waited: time_in_state > 1 }
decrements:
  lapse: { while: healthy and waited }
benefits:
  a: { on: sik, benefit: 1, discount: v^(T + time_in_state) }
  b: { on: disabled, benefit: 1, discount: v^T }
  c: { per_year: 1, while: helthy }
`,
  ],
])("diagnostics for %s", async (_, text) => expect(await beside(text, productOf)).toMatchSnapshot());
