import fc from "fast-check";
import { expect, test } from "vitest";
import { checkExpression } from "../../src/expression/check.js";
import { parseExpression } from "../../src/expression/parse.js";
import { printTree } from "../../src/expression/print.js";
import { apply, argsOf, constant, variable } from "../../src/expression/tree.js";

const NAMES = new Map([
  ["v", { tree: variable("v"), type: "number" }],
  ["T", { tree: variable("T"), type: "number" }],
  ["n", { tree: { kind: "parameter", name: "n" }, type: "number" }],
  ["sex", { tree: { kind: "parameter", name: "sex" }, type: "text", choices: ["M", "F"] }],
]);
const RATES = {
  table: { name: "rates", keys: [], values: [] },
  columns: [{ heading: "age" }, { heading: "sex", texts: ["M"] }],
};
const scope = {
  resolve: (name) => NAMES.get(name),
  names: () => [...NAMES.keys(), "rates"],
  table: (name) => (name === "rates" ? RATES : undefined),
  useInterest: () => {},
};

const check = (text, wanted, within = scope) =>
  checkExpression(parseExpression(text), wanted, within, ({ start, end }) => ({
    line: 1,
    column: start + 1,
    length: end - start,
    excerpt: text,
  }));
const depthOf = (tree) => 1 + Math.max(0, ...argsOf(tree).map(depthOf));

test.each([
  ["0 < T <= n", "0 < T and T <= n"],
  ["min(1, T, n)", "min(min(1, T), n)"],
  ["round(T) + annuity_due(n)", "round(T, 0) + annuity_due(n, 1)"],
  ["(T - 1) - (n - 1)", "T - 1 - (n - 1)"],
  ["(-2)^T * 5%", "(-2)^T * 0.05"],
  ['if sex == "F" then v^(T + 1) else rates[n, sex]', 'if sex == "F" then v^(T + 1) else rates[n, sex]'],
])("%s is checked into %s", (text, printed) => expect(printTree(check(text).tree)).toBe(printed));

test("a power of v is a discount, and v alone is not", () => {
  expect(check("v^2").tree).toMatchObject(apply("discount", constant(2)));
  expect(check("v").tree).toEqual(variable("v"));
  expect(check("(2 * v)^2").tree.operator).toBe("^");
});

test("a long chain becomes a shallow tree with the value that it has from the left", () => {
  const does = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b };
  const evaluate = (tree) => (tree.kind === "number" ? tree.value : does[tree.operator](...tree.args.map(evaluate)));
  // Powers of two keep every step exact, whatever the order.
  const steps = (operators) =>
    fc.array(fc.tuple(fc.constantFrom(...operators), fc.constantFrom(1, 2, 4)), { maxLength: 400, size: "max" });
  const agrees = (chain) => {
    const { tree } = check(`8 ${chain.flat().join(" ")}`);
    expect(evaluate(tree)).toBe(chain.reduce((value, [operator, operand]) => does[operator](value, operand), 8));
    expect(depthOf(tree)).toBeLessThan(35);
  };
  fc.assert(fc.property(fc.oneof(steps(["+", "-"]), steps(["*", "/"])), agrees), { seed: 3, numRuns: 100 });
  expect(evaluate(check(`1${" / 2".repeat(40)} * 0`).tree)).toBe(0);
});

test("type faults are all reported, each once", () => {
  const slips = [
    ["T < 10", "number"],
    ["T", "condition"],
    ["m + tt + sex"],
    ["sex == F"],
    ['sex == "f"'],
    ['sex < "M"'],
    ['n == "F"'],
    ['if T < 1 then 1 else "F"'],
    ["rates"],
    ["rates(1)"],
    ["rates[1]"],
    ["rates[sex, n]"],
    ["rate[1]"],
    ['rates[1, "m"]'],
    ["min[1, 2]"],
    ["min(1)"],
    ["floor"],
    ["log(2)"],
    ["MAX(1, 2)"],
    ["n(1 + T)"],
  ];
  const messages = slips.map(([text, wanted]) => {
    try {
      return `accepted: ${printTree(check(text, wanted).tree)}`;
    } catch (error) {
      return error.message;
    }
  });
  expect(`\n${messages.join("\n\n")}\n`).toMatchSnapshot();
});

test("annuities-certain need a scope with interest", () => {
  expect(() => check("annuity_due(5)", "number", { ...scope, useInterest: undefined })).toThrow(/cannot be used here/);
});
