import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CurtateError } from "../../../src/diagnostics/error.js";
import { printTree } from "../../../src/expression/print.js";
import { documentKind } from "../../../src/formats/documents/document.js";
import { basisOf, beside, codesOf, fileOf, productOf, refusal } from "./reading.js";

const HEAD = "product: case\nbenefits:\n  death:\n    discount: v^T\n";
const PLAIN = `${HEAD}    benefit: 2 * K\ntitle: Prämie\n`;

describe("the caret falls under the exact place", () => {
  test.each([
    ["plain", "1 + oops"],
    ["plain, over lines", "1 +\n       2 +\n\n       oops"],
    ["single-quoted", "'if ''a'' == ''b'' then 1 else oops'"],
    ["double-quoted", '"if \\"a\\" == \\"\\u00e9\\U0001F600\\" then\\t1 \\\n      else\\n oops"'],
    ["folded", ">- # a comment\n      1 +\n        2 *\n\n      oops"],
    ["literal", "|\n      1 +\n      2 * oops\n"],
    ["anchored", "&sum 1 + oops"],
  ])("%s", async (_, scalar) => {
    const text = `${HEAD}    benefit: ${scalar}\n`;
    const [{ line, column, length }] = (await refusal(productOf(text))).diagnostics;
    expect(text.split("\n")[line - 1].substr(column - 1, length)).toBe("oops");
  });
});

describe("a file as people save it", () => {
  const utf16 = Buffer.from(`\ufeff${PLAIN}`, "utf16le");
  test.each([
    ["with a byte-order mark", `\ufeff${PLAIN}`],
    ["with Windows line ends", PLAIN.replaceAll("\n", "\r\n")],
    ["with old Mac line ends", PLAIN.replaceAll("\n", "\r")],
    ["with no-break spaces", PLAIN.replaceAll(" ", "\u00a0")],
    ["in UTF-16", utf16],
    ["in Windows-1252", Buffer.from(PLAIN, "latin1")],
    ["between document marks", `---\n${PLAIN}...\n---\n`],
    ["with a YAML 1.1 directive", `%YAML 1.1\n---\n${PLAIN.replace("    benefit", "    on: death\n    benefit")}`],
  ])("%s", async (_, content) => {
    const { title, flows } = await productOf(content);
    expect([title, printTree(flows[0].amount.tree)]).toEqual(["Prämie", "2 * K"]);
  });
});

test.each([
  ["nothing", "# only a comment\n"],
  ["a table", "age,qx\n40,0.1\n"],
  ["another kind", "basis: b\ninterest: 4%\n"],
  ["a later format", `format: 2\n${PLAIN}`],
  ["two documents", `${PLAIN}---\n${PLAIN}`],
  ["a Markdown fence", `\`\`\`yaml\n${PLAIN}\`\`\`\n`],
  ["tabs", "product: case\nbenefits:\n\tdeath:\n\t\tper_year: 1\n"],
  ["bad indentation", `${HEAD}   benefit: 1\n`],
  ["an open brace", "product: case\nbenefits:\n  a: { per_year: 1\n"],
  ["a repeated key", `${HEAD}    benefit: 1\n    benefit: 2\n`],
  ["a comma in braces", "product: case\nbenefits:\n  a: { per_year: max(1, k), until: 5 }\n"],
  ["a look-up in braces", "product: case\nbenefits:\n  a: { per_year: steps[k] }\n"],
  ["thousands in braces", "product: case\nparameters: { sum: 100,000 }\n"],
  ["thousands in a list", "product: case\ntables: { sums: [1,500, 2,500] }\n"],
  ["decimal commas in a list", "product: case\ntables: { shares: [0,5, 0,7] }\n"],
  ["no space after a colon", "product: case\nbenefits:\n  a: { per_year: 1, until:5 }\n"],
  ["a leading quote", `${HEAD}    when: "F" == sex\n`],
  ["a leading !", `${HEAD}    benefit: 1\n    when: ! K < 3\n`],
  ["a merge key", "product: case\nbenefits:\n  a: &a { per_year: 1 }\n  b: { <<: *a, per_year: 2 }\n"],
  ["an unknown alias", `${HEAD}    benefit: *sum\n`],
  ["an alias within itself", "product: case\nlet: &a { b: *a }\n"],
  ["the prototype", "product: case\nbenefits:\n  __proto__: { per_year: 1 }\n"],
])("YAML with %s", async (_, text) => expect(await beside(text, productOf)).toMatchSnapshot());

test("a merge key is named as such among an author's own names too", async () => {
  expect(await codesOf(productOf(`${PLAIN}parameters: { <<: { n: 1 } }\n`))).toEqual(["yaml-merge"]);
});

// The values are those of the core schema of YAML 1.2, in which a leading zero is not octal.
test.each([
  ["1e3", 1000],
  ["0o17", 15],
  ["0x1F", 31],
  ["017", 17],
  ["1_000", 1000],
  [".5", 0.5],
])("%s is %d, whatever version the file names", async (text, number) => {
  for (const directive of ["", "%YAML 1.1\n---\n"]) {
    const { parameters } = await productOf(`${directive}${PLAIN}parameters: { n: ${text} }\n`);
    expect(parameters[0].default).toBe(number);
  }
});

test.each([".inf", "1e999"])("%s is refused for being infinite", async (text) => {
  expect((await refusal(productOf(`${PLAIN}parameters: { n: ${text} }\n`))).message).toContain("must be finite");
});

test("lists that are merely tight are read as written", async () => {
  const { flows } = await productOf(`${HEAD}    benefit: a[K] + b[K]\ntables: { a: [1,500,2], b: [0,0.5, 1] }\n`);
  expect(flows[0].amount.tree.args.map(({ table }) => table.values)).toEqual([
    [1, 500, 2],
    [0, 0.5, 1],
  ]);
});

test("an alias stands for the latest anchor before it", async () => {
  const { flows } = await productOf(
    "product: p\nbenefits:\n  a: { per_year: &n 1 }\n  b: &b { per_year: *n }\n  c: { per_year: &n 2 }\n  d: *b\n",
  );
  expect(flows.map(({ perYear }) => perYear.tree.value)).toEqual([1, 1, 2, 1]);
});

describe("limits", () => {
  test("aliases of aliases", async () => {
    const levels = Array.from(
      { length: 30 },
      (_, at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`).join(", ")}]`,
    );
    expect(await codesOf(productOf(`a0: &a0 []\n${levels.join("\n")}\n`))).toEqual(["too-large"]);
  });
  test("nesting", async () => expect(await codesOf(productOf(`a: ${"[".repeat(100_000)}`))).toEqual(["too-deep"]));
  test("size", async () =>
    expect(await codesOf(productOf(`${PLAIN}#${" ".repeat(5 * 2 ** 20)}`))).toEqual(["too-large"]));
  test("faults shown", async () => {
    const codes = await codesOf(productOf(PLAIN + Array.from({ length: 3000 }, (_, at) => `key${at}: 1\n`).join("")));
    expect(codes).toEqual([...Array(50).fill("unknown-key"), "more-faults"]);
  });
});

test.each([
  [PLAIN, "product"],
  ['{ "title": "T", "basis": "b" }', "basis"],
  ["valuation: v\nproducts: [a\n", "valuation"],
  ["name: CI\njobs:\n  product: x\n", undefined],
  ["product:\n  id: 7\n", undefined],
  ["- product: x\n", undefined],
])("the kind of %j is %s", (text, kind) => expect(documentKind(fileOf(text))).toBe(kind));

const PRODUCT = `product: p
parameters:
  n: { type: integer, min: 1, default: 20 }
  when_paid: { values: [due, immediate], default: due }
tables:
  share: [0, 30%]
  rate: { file: rates.csv, keys: [age], value: rate }
let:
  within: K < n
decrements:
  lapse: { until: n }
premium: { no_loss: 95%, lives: 100 }
benefits:
  death: { when: within, benefit: "share[min(K, 1)] * rate[x]", discount: v^T, on: lapse, frequency: 12 }
premiums:
  level: { per_year: premium, timing: when_paid, until: n }
examples:
  - { basis: sult, age: 40, parameters: { n: 5 }, quantiles: [95%], expect: { epv: 0.50 } }
`;
const BASIS = `basis: b
interest: { spot: { 1: 2%, 5: 0.03 }, interpolation: linear }
mortality:
  by: sex
  cases:
    M: { q: [0.1, 0.2, 1], first_age: 60, scale: [1, 95%], improvement: { rate: 1%, base_year: 2000 } }
    F: { law: makeham, A: 0.0002, B: 3e-6, c: 1.1, extra: loading }
    U: { force: 0.01 * age }
decrements:
  lapse: { rate: "max(10% - 2% * k, 2%)", frequency: 12 }
parameters: { loading: 1% }
`;

describe.each([
  ["product", PRODUCT, (text) => productOf(text, { "rates.csv": "age,rate\n40,2\n" })],
  ["basis", BASIS, basisOf],
])("a damaged %s is read whole or refused, never crashed on", (_, sound, read) => {
  const words = sound.split(/([\w.%]+)/);
  async function isAnswered(text) {
    const outcome = await read(text).catch((error) => (error instanceof CurtateError ? error : Promise.reject(error)));
    if (outcome instanceof CurtateError) expect(outcome.diagnostics[0].line).toBeGreaterThan(0);
    else
      expect(
        JSON.stringify(structuredClone(outcome), (_, value) => (Number.isNaN(value) ? "not a number" : value)),
      ).not.toContain("not a number");
  }
  test("to begin with it is sound", async () => expect((await read(sound)).warnings).toEqual([]));
  test("cut short anywhere", async () => {
    for (let end = 0; end < sound.length; end++) await isAnswered(sound.slice(0, end));
  });
  test("with words and marks changed", async () => {
    const strangers = [
      "",
      "~",
      "[]",
      "{}",
      "true",
      "-1",
      "0",
      "1e999",
      '"1e999"',
      ".nan",
      "constructor",
      "[[1]]",
      "{a: 1}",
      "*a",
      "&a ",
      "\n",
      "\t",
      '"',
      ":",
      ",",
      "? ",
      "- ",
    ];
    const edits = fc.array(
      fc.tuple(fc.nat(words.length - 1), fc.constantFrom(...strangers, ...words.filter((_, at) => at % 2))),
      { minLength: 1, maxLength: 3 },
    );
    const damage = (changes) => Object.assign([...words], Object.fromEntries(changes)).join("");
    await fc.assert(fc.asyncProperty(edits.map(damage), isAnswered), { seed: 4, numRuns: 600 });
  });
});
