import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CurtateError } from "../../src/diagnostics/error.js";
import { Grammar } from "../../src/expression/grammar.js";
import { parseNumber, precisionOf } from "../../src/expression/number.js";
import { parseExpression } from "../../src/expression/parse.js";
import { printSyntax } from "../../src/expression/print.js";
import { createTokens } from "../../src/expression/tokens.js";

const shape = (syntax) =>
  JSON.parse(JSON.stringify(syntax, (key, value) => (key === "start" || key === "end" ? undefined : value)));

function faultOf(text) {
  try {
    parseExpression(text);
  } catch (error) {
    if (error instanceof CurtateError) return error;
    throw error;
  }
  return undefined;
}

test("the grammar passes the validations that are skipped at run time", () => {
  expect(() => new Grammar(createTokens(), true)).not.toThrow();
});

describe("numbers", () => {
  test.each([
    ["12", 12],
    ["1e-3", 0.001],
    ["100_000", 1e5],
    ["0.7%", 0.007],
    ["+1%", 0.01],
    ["-2", -2],
    [".5", 0.5],
    ["4 %", 0.04],
  ])("%s is %d", (text, value) => expect(parseNumber(text)).toBe(value));
  test.each(["", "1,000", "1__0", "_1", "1e999", "0x10", "Infinity", "5%%", "1 2"])("%j is not a number", (text) =>
    expect(parseNumber(text)).toBeUndefined(),
  );
  test.each([
    ["0.50", 0.005],
    ["0.5", 0.05],
    ["1_200", 0.5],
    ["1.25e-3", 5e-6],
    ["4.5%", 0.0005],
  ])("%s is written to within %d", (text, half) => expect(precisionOf(text)).toBe(half));
});

test.each([
  ["-2^2", "-(2^2)"],
  ["2^3^2", "2^(3^2)"],
  ["v^-1 * 2", "(v^(-1)) * 2"],
  ["2^-3^2", "2^(-(3^2))"],
  ["-a * b", "(-a) * b"],
  ["a + b * c - d", "a + (b * c) - d"],
  ["u < T <= u + n", "u < T <= (u + n)"],
  ["not a < b and c or d", "((not (a < b)) and c) or d"],
  ["if a then b else c + 1", "if a then b else (c + 1)"],
  ["if a then b else if c then d else e", "if a then b else (if c then d else e)"],
  ["iffy + notional * orb", "(iffy) + ((notional) * (orb))"],
  ["prämie * 'a' == \"b\"", '((prämie) * "a") == "b"'],
  ["rate[40,100] + max(0,100)", "rate[40, 100] + max(0, 100)"],
])("%s groups as %s", (text, bracketed) => {
  expect(shape(parseExpression(text))).toEqual(shape(parseExpression(bracketed)));
});

test.each([
  "a - (b - c)",
  "(-2)^2",
  "(a^b)^c",
  "v^-1",
  "2 * (if a then b else c)",
  "not (a or b)",
  "3% * max(a, t[1, 2])",
])("%s is printed with no bracket more or less", (text) =>
  expect(printSyntax(parseExpression(`((${text}))`))).toBe(text),
);

test("syntax faults say what was expected", () => {
  const slips = [
    "",
    "v^(K + 1",
    "K + 1)",
    "K = 3",
    "=K",
    "K <> 3",
    "a && b",
    "2 ** 3",
    "2 × 3",
    "100,000",
    "max(1,500, a)",
    "0,05 * a",
    "100 000",
    "2K",
    "1_",
    "1e999",
    "a % 2",
    "$100",
    'sex == "F',
    "sex == “F”",
    "a AND b",
    "if a then b",
    "if a b else c",
    "if(a, b, c)",
    "2 * if a then b else c",
    "1 + not a",
    "a ? b : c",
    "min()",
    "t[1",
    "a\u200b",
    "1 +",
  ];
  expect(`\n${slips.map((text) => faultOf(text)?.message).join("\n\n")}\n`).toMatchSnapshot();
});

describe("limits", () => {
  const nestings = {
    brackets: (n) => `${"(".repeat(n)}1${")".repeat(n)}`,
    calls: (n) => `${"1 + 2 * max(0, ".repeat(n)}1${")".repeat(n)}`,
    signs: (n) => `${"-".repeat(n)}1`,
    powers: (n) => `${"1^".repeat(n)}1`,
    choices: (n) => `${"if a then 1 else ".repeat(n)}1`,
  };
  test.each(Object.entries(nestings))("%s nest 200 deep and no further", (_, nested) => {
    expect(faultOf(nested(200))).toBeUndefined();
    for (const depth of [201, 580]) expect(faultOf(nested(depth))?.diagnostics[0].code).toBe("too-deep");
  });
  test("brackets left open are a syntax fault at any depth", () => {
    expect(faultOf("1 + 2 * max(0, ".repeat(200).concat("1"))?.message).toContain("Expected `)`");
  });
  test("signs within brackets count together", () => {
    expect(faultOf(`${"-----(".repeat(150)}1${")".repeat(150)}`)?.diagnostics[0].code).toBe("too-deep");
    expect(faultOf("-".repeat(9999).concat("1"))?.diagnostics[0].code).toBe("too-deep");
  });
  test("an expression has 10,000 characters at most", () => {
    expect(faultOf(`${"1+".repeat(4999)}10`)).toBeUndefined();
    expect(faultOf(`${"1+".repeat(5000)}1`)?.diagnostics[0].code).toBe("too-long");
  });
});

const name = fc.constantFrom("a", "T", "v", "sum_assured", "nothing", "e5", "δ");
const { syntax } = fc.letrec((tie) => {
  const inner = tie("syntax");
  const node = (kind, fields) => fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });
  const value = fc.double({ min: 0, max: 1e300, noNaN: true });
  const chain = fc
    .constantFrom(["or"], ["and"], ["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["*", "/"])
    .chain((level) =>
      fc.tuple(inner, fc.array(fc.tuple(fc.constantFrom(...level), inner), { minLength: 1, maxLength: 3 })),
    )
    .map(([first, rest]) => ({
      kind: "chain",
      operands: [first, ...rest.map((r) => r[1])],
      operators: rest.map((r) => r[0]),
    }));
  const args = fc.array(inner, { minLength: 1, maxLength: 3 });
  return {
    syntax: fc.oneof(
      { maxDepth: 3 },
      node("name", { name }),
      node("number", { value }),
      node("number", { value, percent: fc.constant(true) }),
      node("text", { value: fc.constantFrom("F", "", 'say "so"', "it's") }),
      node("unary", { operator: fc.constantFrom("-", "not"), operand: inner }),
      node("power", { base: inner, exponent: inner }),
      node("if", { condition: inner, whenTrue: inner, whenFalse: inner }),
      node("call", { name, args }),
      node("lookup", { name, args }),
      chain,
    ),
  };
});

test("printing and reparsing changes nothing", () => {
  const unchanged = (tree) => {
    expect(shape(parseExpression(printSyntax(tree)))).toEqual(tree);
  };
  fc.assert(fc.property(syntax, unchanged), { seed: 1, numRuns: 1000 });
});

test("random text gives an expression or a diagnostic within it, never a crash", () => {
  const piece = fc.constantFrom(
    ..."if then else and or not ( ) [ ] , + - * / ^ < == = 1 2.5 5% a T 'F' \" . _".split(" "),
    " ",
  );
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.array(piece, { maxLength: 14 }).map((pieces) => pieces.join(" ")),
  );
  const isAnswered = (written) => {
    expect(faultOf(written)?.diagnostics[0].column ?? 1).toBeLessThanOrEqual(written.length + 1);
  };
  fc.assert(fc.property(text, isAnswered), { seed: 2, numRuns: 3000 });
});
