import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { kindAmongOthers } from "../../src/check/kind.js";
import { complete } from "../../src/editor/complete.js";
import { sourceFile } from "../../src/editor/draft.js";
import { definition, hover } from "../../src/editor/hover.js";
import { annotate } from "../../src/editor/marks.js";
import { workspaceWith } from "../../src/node/lsp/open-files.js";
import { folderWith } from "../cli/curtate.js";
import { CONSTANT, TERM, WHOLE_LIFE } from "./documents.js";

const disk = workspaceWith(new Map());

/** `|` marks the cursor. */
function at(marked, files = {}) {
  const name = join(folderWith(files), "open.yaml");
  const text = marked.replace("|", "");
  return [{ name, text, kind: kindAmongOthers(sourceFile(name, text)) }, marked.indexOf("|"), disk];
}

const offers = async (marked, files?) => (await complete(...at(marked, files))).items;
const labels = async (marked, files?) => (await offers(marked, files)).map(({ label }) => label);
const names = async (marked) =>
  (await offers(marked)).filter(({ kind }) => kind === "name" || kind === "built-in").map(({ label }) => label);

describe("completion in an expression", () => {
  test("a single payment has T and K, and J only with a frequency", async () => {
    const plain = await names(`${TERM}  other:\n    when: |`);
    expect(plain).toEqual(expect.arrayContaining(["n", "sex", "cover", "within_term", "rate", "T", "K", "x", "v"]));
    expect(plain.filter((name) => ["t", "k", "J"].includes(name))).toEqual([]);
    expect(await names(`${TERM}  other: { frequency: 12, benefit: 2 * (1 + |`)).toContain("J");
  });

  test("a stream has neither K nor a definition that reads it", async () => {
    const found = await names(`${TERM}  other:\n    per_year: max(1, ra|\n    until: n\n`);
    expect(found).toEqual(expect.arrayContaining(["rate", "t", "k"]));
    expect(found.filter((name) => ["T", "K", "within_term"].includes(name))).toEqual([]);
  });

  test("a term that is fixed at issue has no time and no annuity-certain", async () => {
    const marked = `${TERM}  other: { per_year: 1, until: "|" }\n`;
    expect((await names(marked)).sort()).toEqual(["cover", "n", "rate", "sex", "x"]);
    expect(await labels(marked)).toContain("floor");
    expect(await labels(marked)).not.toContain("annuity_due");
  });

  test.each([
    `${TERM}  other:\n    benefit: |`,
    `${TERM}  other:\n    per_year: |`,
    "basis: b\ninterest: 4%\nmortality:\n  force: |",
  ])("every built-in name and function has its meaning", async (marked) => {
    const builtIns = (await offers(marked)).filter(({ kind }) => kind === "built-in" || kind === "function");
    expect(builtIns.length).toBeGreaterThan(9);
    expect(builtIns.filter(({ meaning }) => !meaning)).toEqual([]);
  });

  test("a basis has its clocks and its parameters", async () => {
    const found = await names("basis: b\nparameters: { load: 2 }\nmortality:\n  force: 0.01 * |\n");
    expect(found).toEqual(expect.arrayContaining(["age", "load"]));
    expect(found).not.toContain("T");
  });

  test("it works on a continued line, and past faults elsewhere", async () => {
    expect(await names(`${TERM}  other:\n    benefit: 1 +\n      |\n`)).toContain("K");
    expect(await names(`${TERM}  other:\n    benefit: >-\n      1 + |\n`)).toContain("K");
    expect(await names(`${TERM}  bad: { benefit: (1 +\n  other:\n    per_year: |\ntitle: "open`)).toContain("k");
  });

  test("a text is completed from its choices, and a comment or a number not at all", async () => {
    expect(await labels(`${TERM}  other:\n    when: sex == "|"\n`)).toEqual(["M", "F"]);
    expect(await labels(`${TERM}  other:\n    when: K < n # su|\n`)).toEqual([]);
    expect(await labels(`${TERM}  other:\n    when: K < 1|\n`)).toEqual([]);
    expect(await labels(`${TERM}  other:\n    when: K < n a|\n`)).toEqual(["and", "or", "then", "else"]);
    expect(await labels(`${TERM}title: A |\n`)).toEqual([]);
  });
});

describe("completion of keys and values", () => {
  test("only keys that can join those already there", async () => {
    const stream = await labels(`${TERM}  other:\n    per_year: 1\n    |\n`);
    expect(stream).toEqual(expect.arrayContaining(["until", "timing"]));
    expect(stream.filter((key) => ["per_year", "discount", "benefit"].includes(key))).toEqual([]);
    const law = await labels("basis: b\nmortality: { law: gompertz, | }\n");
    expect(law).toEqual(expect.arrayContaining(["B", "c", "scale"]));
    expect(law.filter((key) => ["A", "table", "by"].includes(key))).toEqual([]);
  });

  test("a half-typed key is replaced whole, and gets its colon once", async () => {
    const [document, offset] = at("product: p\nben|ef\nlet: {}\n");
    const { start, end, items } = await complete(document, offset, disk);
    expect(document.text.slice(start, end)).toBe("benef");
    expect(items.find(({ label }) => label === "benefits").insert).toBe("benefits: ");
    expect((await offers("product: p\nbenefit|: {}\n")).find(({ label }) => label === "benefits").insert).toBe(
      "benefits",
    );
  });

  test("values come from the schema, the document, the shipped names and the folder", async () => {
    expect(await labels("basis: b\nmortality: { law: de-|")).toContain("de-moivre");
    expect(await labels(`${TERM}    on: |\ndecrements: [lapse]\n`)).toEqual(["death", "lapse"]);
    expect(await labels(`${TERM}examples:\n  - parameters: { |`)).toEqual(["n", "sex"]);
    expect(await labels(`${TERM}examples:\n  - expect:\n      |`)).toContain("flows.death.epv");
    const files = { "own.yaml": CONSTANT, "tables/q.csv": "" };
    expect(await labels(`${TERM}examples:\n  - basis: |`, files)).toEqual(expect.arrayContaining(["sult", "own.yaml"]));
    expect(await labels("basis: b\nmortality: { table: tables/| }", files)).toEqual(["tables/q.csv"]);
    expect(await labels("valuation: v\nproducts: [|]\n")).toContain("endowment");
  });
});

describe("hover and definition", () => {
  const cursorIn = (word) => TERM.replace(word, `${word.slice(0, -1)}|${word.slice(-1)}`);

  test.each([
    ["K < n", "parameter: integer", "Term in years. At least 1. Default: `20`."],
    ["if sex", "parameter: text", "One of M, F. Default: `F`."],
    ["when: within_term", "definition: condition", "It stands for `K < n`."],
    ["  within_term", "definition: condition", "It stands for `K < n`."],
    ["* cover", "table", "`cover[0]` to `cover[2]` are 3, 2, 1."],
    ["[min", "min(a, b, …)", "The least of its arguments."],
    ["v^(K", "built-in: number", "The whole years from issue to the event: `floor(T)`."],
  ])("%s", async (word, detail, meaning) => {
    expect(await hover(...at(cursorIn(word)))).toMatchObject({ detail, meaning });
  });

  test("a key has the schema's description, and prose and texts have nothing", async () => {
    expect((await hover(...at(cursorIn("discount")))).meaning).toContain("discount factor");
    expect(await hover(...at(`${TERM}title: The ra|te\n`))).toBeUndefined();
    expect(await hover(...at(TERM.replace('"F"', '"|n"')))).toBeUndefined();
  });

  test.each([
    ["K < n", "n: { type"],
    ["benefit: rate", "rate: if"],
    ["* cover", "cover: ["],
  ])("the definition of %s", async (word, written) => {
    expect((await definition(...at(cursorIn(word)))).within.start).toBe(TERM.indexOf(written));
  });

  test("a file or a shipped name leads to the file, if there is one", async () => {
    const table = "basis: b\nmortality: { table: q|.csv }";
    expect((await definition(...at(table, { "q.csv": "" }))).file).toMatch(/q\.csv$/);
    expect(await definition(...at(table))).toBeUndefined();
    expect((await definition(...at("valuation: v\nbases: [su|lt]"))).file).toMatch(/bases.sult\.yaml$/);
  });
});

describe("lives, states, accounts, indices and reserves", () => {
  const LINKED = `product: linked
states: [healthy, sick]
indices: [units]
accounts:
  fund: { next: "fund * units[t + 1] / units[t]" }
reserves:
  tariff: { basis: sult, flows: [death] }
benefits:
  death: { benefit: 1, discount: v^T }
  claim:
    on: sick
    when: healthy and time_in_state > 1
    benefit: fund + tariff[T] * units[T]
    discount: v^T
`;
  const COUPLE = `product: couple
lives: [member, spouse]
benefits:
  pension:
    per_year: 100 - spouse_age
    while: not member
`;
  const cursorAfter = (text, word) => text.replace(word, `${word}|`);

  test("each is completed where the reader allows it", async () => {
    const amount = await offers(cursorAfter(LINKED, "benefit: fund"));
    const found = amount.filter(({ label }) => /^(sick|fund|tariff|units|time_in_state)$/.test(label));
    expect(found.filter(({ meaning }) => meaning).length).toBe(5);
    expect(await names(`${LINKED}  bonus: { benefit: 1, at: | }`)).toEqual(["x"]);
    expect(await names(cursorAfter(COUPLE, "not "))).toEqual(
      expect.arrayContaining(["member", "spouse", "spouse_age"]),
    );
    expect(await labels(cursorAfter(LINKED, "on: "))).toEqual(["death", "healthy", "sick"]);
    expect(await labels(`${COUPLE}  funeral: { on: | }`)).toContain("death of spouse");
    expect(await labels(`${COUPLE}    |`)).toEqual(expect.arrayContaining(["from", "guaranteed"]));
    expect(await labels(`${COUPLE}  lump:\n    |`)).toEqual(expect.arrayContaining(["at", "while", "on"]));
    expect(await names("basis: b\ntransitions:\n  sick:\n    healthy: { force: | }")).toContain("time_in_state");
  });

  test.each([
    [LINKED, "when: healthy", "state: condition", "healthy,"],
    [LINKED, "on: sick", "state", "sick]"],
    [LINKED, "benefit: fund", "account: number", "fund: {"],
    [LINKED, "+ tariff", "reserve: number", "tariff: {"],
    [LINKED, "] * units", "index: number", "units]"],
    [COUPLE, "not member", "life: condition", "member,"],
    [COUPLE, "spouse_age", "input: number", "spouse]"],
  ])("each has its hover and its definition: %#", async (text, word, detail, written) => {
    expect(await hover(...at(cursorAfter(text, word)))).toMatchObject({ detail, meaning: expect.any(String) });
    expect((await definition(...at(cursorAfter(text, word)))).within.start).toBe(text.indexOf(written));
  });
});

test("a basis has the names of the one that it extends, and a move has the keys of both its forms", async () => {
  const files = { "old.yaml": `${CONSTANT}let: { load: 2 }\ntables: { steps: [1, 2] }\n` };
  const marked = "basis: new\nextends: old.yaml\nmortality:\n  force: 0.01 * lo|ad\n";
  expect(await labels(marked, files)).toEqual(expect.arrayContaining(["load", "steps"]));
  const { file, within } = await definition(...at(marked, files));
  expect([file.endsWith("old.yaml"), within.text.slice(within.start)]).toEqual([
    true,
    expect.stringMatching(/^load: 2/),
  ]);
  const move = "basis: b\ntransitions:\n  sick:\n    healthy:\n      ";
  expect(await labels(`${move}|`)).toEqual(expect.arrayContaining(["probability", "force", "table"]));
  expect(await labels(`${move}probability: 1%\n      |`)).toEqual(["frequency"]);
});

describe("marks", () => {
  async function marked(text, files = { "constant.yaml": CONSTANT }) {
    const [{ marks }] = await annotate([at(text, files)[0]], disk, () => {});
    return marks.map(({ start, end, fix }) => [text.slice(start, end), fix]);
  }

  test.each([
    [TERM.replace("rate *", "rat *"), "rat", "rate"],
    [TERM.replace("when:", "wen:"), "wen", "when"],
    [TERM.replace("min(", "mim("), "mim", "min"],
    [TERM.replace("[M, F], default: F", "[male, female]").replace('"F"', '"femal"'), '"femal"', '"female"'],
    [WHOLE_LIFE.replace("constant.yaml", "'./constent.yaml'"), "'./constent.yaml'", "'./constant.yaml'"],
    [WHOLE_LIFE.replace("constant.yaml", "sul"), "sul", "sult"],
    [WHOLE_LIFE.replace("epv:", "evp:"), "evp", "epv"],
    [`${WHOLE_LIFE}    parameters: { zz: 1 }\n`, "zz", undefined],
    [WHOLE_LIFE.replace("0.4000", "0.5000"), "0.5000", undefined],
    [CONSTANT.replace("{ force: 0.03 }", "4"), "4", "4%"],
    [`\ufeff${CONSTANT.replace("basis: constant", "titl: a\nbasis: b")}`, "titl", "title"],
  ])("are at the word at fault, with its fix: %#", async (text, word, fix) => {
    expect(await marked(text)).toEqual([[word, fix]]);
  });

  test("a fault in a basis's table is at the example's basis", async () => {
    const files = {
      "constant.yaml": "basis: b\ninterest: 4%\nmortality: { table: q.csv }",
      "q.csv": "age,qx\n0,0.1\n1,x\n2,1\n",
    };
    expect(await marked(WHOLE_LIFE, files)).toEqual([["constant.yaml", undefined]]);
  });
});

test("nothing throws at any stage of typing a document", async () => {
  const name = join(folderWith(), "open.yaml");
  const whole = `${TERM}examples:\n  - { basis: sult, age: 40, parameters: &p { n: 2 }, expect: { epv: 1 } }\n`;
  for (let length = 0; length <= whole.length; length++) {
    const document = { name, kind: "product", text: whole.slice(0, length) };
    const { start, end } = await complete(document, length, disk);
    expect(start <= length && length <= end).toBe(true);
    await hover(document, length, disk);
    const [{ marks }] = await annotate([document], disk, () => {});
    expect(marks.filter((mark) => !(0 <= mark.start && mark.start <= mark.end && mark.end <= length))).toEqual([]);
  }
});
