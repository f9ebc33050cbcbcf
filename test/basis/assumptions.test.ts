import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explain } from "../../src/analyses/explain/explain.js";
import { Lookup } from "../../src/runtime/lookup.js";
import { parseBasis, parseProduct } from "../../src/valuation/parse-documents.js";
import { value } from "../../src/valuation/value.js";
import { codesOf, expectClose } from "../valuation/setup.js";

const basisOf = (text, files) => parseBasis(`basis: b\n${text}`, { files });
const productOf = (text, files) => parseProduct(`product: p\n${text}`, { files });
const NO_DEATHS = "interest: 0\nmortality: { law: constant, mu: 0 }";
/** Pays 1 after a year, so that at no interest its value is the chance of staying. */
const ENDOWMENT = "benefits: { sum: { per_year: 1, from: 1, until: 2 } }";
const LAPSING = `${ENDOWMENT}\ndecrements: [lapse]`;
const epvOf = async (product, basis, options = {}, files = {}) =>
  (await value(await productOf(product, files), await basisOf(basis, files), { age: 40, ...options })).epv;

test.each([
  ["declared", 'parameters: { plan: { values: ["2.1", "2.10"] } }', ""],
  ["beside a word", "", "other,0.5"],
])("a basis's table tells the plan 2.10 from 2.1 when it is %s", async (_, declaration, more) => {
  const basis = `${NO_DEATHS}\n${declaration}\ntables: { lapses: { file: plans.csv, keys: [plan], value: rate } }
decrements: { lapse: { rate: "lapses[plan]", frequency: 1 } }`;
  const files = { "plans.csv": `plan,rate\n2.1,0.1\n2.10,0.3\n${more}` };
  const product = `${LAPSING}\nparameters: { plan: { values: ["2.1", "2.10"] } }`;
  expectClose(await epvOf(product, basis, { parameters: { plan: "2.1" } }, files), 0.9);
  expectClose(await epvOf(product, basis, { parameters: { plan: "2.10" } }, files), 0.7);
});

describe("extends", () => {
  const files = {
    "first.yaml": `basis: first
interest: 25%
mortality: { table: missing.csv }
let: { rate: level * 2 }
decrements: { lapse: { rate: rate }, transfer: { rate: 1% } }
transitions: { well: { sick: { probability: 1% }, dead_end: { probability: 2% } } }
parameters: { level: { min: 0, max: 20%, default: 5% } }`,
    "second.yaml": "basis: second\nextends: first.yaml\nmortality: { law: constant, mu: 0 }",
    "loop.yaml": "basis: loop\nextends: loop.yaml",
  };

  test("each entry comes from the nearest basis that has it, and a replaced part is not read", async () => {
    expectClose(await epvOf(LAPSING, "extends: second.yaml", {}, files), 0.9 / 1.25);
    expectClose(await epvOf(LAPSING, "extends: second.yaml\nparameters: { level: 10% }", {}, files), 0.8 / 1.25);
    expectClose(await epvOf(LAPSING, "extends: second.yaml\ninterest: 0\nlet: { rate: 30% }", {}, files), 0.7);
    const { transitions } = await basisOf("extends: second.yaml\ntransitions: { well: { sick: { force: 1 } } }", files);
    expect(transitions.map(({ to, rate }) => `${to} ${rate.kind}`)).toEqual(["sick force", "dead_end periodic"]);
  });

  test("the conventions name every inherited file", async () => {
    const result = await value(await productOf(LAPSING), await basisOf("extends: second.yaml", files), { age: 40 });
    expect(result.conventions.files).toBe("second.yaml (extends), first.yaml (extends)");
  });

  test.each([
    ["extends: second.yaml\nparameters: { level: 30% }", "at most 0.2"],
    ["extends: loop.yaml", "loop.yaml → loop.yaml"],
    ["extends: none.yaml", "none.yaml"],
    ["extends: first.yaml", "first.yaml:3"],
    ["extends: second.yaml\nparameters: { rate: 1 }", "declared twice"],
    [`${NO_DEATHS}\nlet: { a: b, b: a }`, "cycle"],
    ["interest: 0\nlet: { a: k }\nmortality: { force: a }", "`a` reads `k`, which cannot be used in a `force`"],
    ["interest: { by: a, cases: { 1: 0 } }\nlet: { a: 1 }\nmortality: { force: 0 }", "cannot be used in `by`"],
  ])("%j is refused", (text, message) => expect(basisOf(text, files)).rejects.toThrow(message));
});

describe("bands", () => {
  const table = (file, keys = "duration") => `{ file: ${file}, keys: [${keys}], value: rate, bands: [duration] }`;
  const files = {
    "own.csv": "duration,rate\n0,1\n0.5,3\n1.25,7",
    "other.csv": "duration,rate\n0,2\n1,10",
    "gap.csv": "duration,rate\n0,1\n1,\n2,3",
    "late.csv": "duration,rate\n1,1",
    "words.csv": "duration,rate\n0-4,1\n5+,2",
    "two.csv": "channel,duration,rate\nagent,0,0.1\nbroker,0,0.25",
  };
  const stream = (file) =>
    `tables: { share: ${table(file)} }\nbenefits: { sum: { per_year: "share[t]", timing: continuous, until: 2 } }`;

  test("a key that moves with time changes band exactly at each edge", async () => {
    expectClose(await epvOf(stream("own.csv"), NO_DEATHS, {}, files), 0.5 * 1 + 0.75 * 3 + 0.75 * 7);
    const force = `interest: 0\ntables: { mu: ${table("own.csv")} }\nmortality: { force: "mu[duration]" }`;
    expectClose(await epvOf(ENDOWMENT, force, {}, files), Math.exp(-2));
  });

  test("a basis's table replaces the product's, and a pricing basis's does so for the premium alone", async () => {
    const replacing = `${NO_DEATHS}\ntables: { share: ${table("other.csv")} }`;
    expectClose(await epvOf(stream("own.csv"), replacing, {}, files), 12);
    const product = `${stream("own.csv")}\npremiums: { single: { per_year: premium, until: 1 } }`;
    expectClose(await epvOf(product, NO_DEATHS, { pricing: await basisOf(replacing, files) }, files), 8 - 12);
  });

  test("a table whose name is nearly a product's gets a warning", async () => {
    const basis = await basisOf(`${NO_DEATHS}\ntables: { shares: ${table("other.csv")} }`, files);
    expect(codesOf(await value(await productOf(stream("own.csv"), files), basis, { age: 40 }))).toContain(
      "unread-table",
    );
  });

  test.each([
    ["gap.csv", "a band whose value is empty"],
    ["late.csv", "below the least band"],
    ["words.csv", "is not a number"],
  ])("%s is refused", (file, message) => expect(epvOf(stream(file), NO_DEATHS, {}, files)).rejects.toThrow(message));

  test("a key in two spellings gets a warning, since a band would be lost", async () => {
    const spelt = { "two.csv": "channel,duration,rate\nagent,0,0.1\nAgent,2,0.05" };
    const basis = await basisOf(`${NO_DEATHS}\ntables: { lapses: ${table("two.csv", "channel, duration")} }`, spelt);
    expect(codesOf(basis)).toEqual(["doubtful-table"]);
  });

  test("`explain` works with the basis's table, and shows the rates in force", async () => {
    const text = `interest: { forward: [10%, 20%] }\nmortality: { q: [0.1, 0.2, 1], first_age: 40, scale: 50% }
tables: { share: ${table("other.csv")} }\ndecrements: { lapse: { rate: [30%, 40%], frequency: 4 } }`;
    const product = await productOf(`${stream("own.csv")}\ndecrements: [lapse]`, files);
    const { epv, flows, rates } = explain(product, await basisOf(text, files), { age: 40 });
    expectClose(flows[0].workings[0].total, epv);
    expect(rates.headings).toEqual(["q", "lapse", "interest"]);
    const near = (row) => row.map((rate) => expect.closeTo(rate, 12));
    expect(rates.rows.map((row) => row.rates)).toEqual([near([0.05, 0.3, 0.1]), near([0.1, 0.4, 0.2])]);
  });

  test("a declared parameter takes only its values", async () => {
    const basis = `${NO_DEATHS}
parameters: { channel: { values: [agent, broker, bank], default: agent } }
tables: { lapses: ${table("two.csv", "channel, duration")} }
decrements: { lapse: { rate: "lapses[channel, k]" } }`;
    const on = (channel) => epvOf(LAPSING, basis, { parameters: { channel } }, files);
    expectClose(await on(undefined), 0.9);
    expectClose(await on("broker"), 0.75);
    await expect(on("brokr")).rejects.toThrow("`channel` cannot be `brokr`");
    await expect(on("bank")).rejects.toThrow('missing key "bank", 0');
  });

  test("a look-up agrees with a search of the rows, whatever the keys and bands", () => {
    const key = fc.constantFrom(0, 1, 2, 5, 2.5, 1000);
    const rows = fc.uniqueArray(fc.tuple(key, key, key), { minLength: 1, maxLength: 40, selector: String });
    const asked = fc.array(fc.oneof(key, fc.constantFrom(-1, 0.5, 3, 2000)), { minLength: 3, maxLength: 3 });
    const property = fc.property(rows, fc.shuffledSubarray([0, 1, 2]), asked, (keys, bands, wanted) => {
      let left = keys.filter((row) => row.every((each, at) => bands.includes(at) || each === wanted[at]));
      for (const at of bands) {
        const edge = Math.max(...left.map((row) => row[at]).filter((each) => each <= wanted[at]));
        left = left.filter((row) => row[at] === edge);
      }
      const lookup = new Lookup({ name: "t", keys, values: keys.map((_, at) => at), bands }, []);
      if (left.length === 0) expect(() => lookup.many(wanted)).toThrow();
      else expect(lookup.many(wanted)).toBe(keys.indexOf(left[0]));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe("built-in names", () => {
  const lapsing = (rate, rest = "") => `${NO_DEATHS}\ndecrements: { lapse: { rate: '${rate}' } }\n${rest}`;

  test("`elapsed` is the policy's own, and 0 while the premium is solved", async () => {
    const product = await productOf(`${LAPSING}\npremiums: { single: { per_year: premium, until: 1 } }`);
    const basis = await basisOf(lapsing("if elapsed > 0 then 75% else 10%", "parameters: { elapsed: 0 }"));
    const result = await value(product, basis, { age: 40, elapsed: 0.5 });
    expectClose(result.epv, 0.5);
    expectClose(result.premium.charged, 0.9);
    expect(codesOf(result)).toContain("built-in-overrides");
  });

  test("`year` is a parameter given, or else the policy's, or else the basis's", async () => {
    const basis = lapsing("(year - 2000) / 100", "parameters: { year: 2010 }");
    expectClose(await epvOf(LAPSING, basis), 0.9);
    expectClose(await epvOf(LAPSING, basis, { year: 2020 }), 0.8);
    expectClose(await epvOf(LAPSING, basis, { year: 2020, parameters: { year: 2030 } }), 0.7);
  });

  test("`product` is the product's name, unless something gives it a value", async () => {
    const rate = 'if product == "p" then 10% else 20%';
    expectClose(await epvOf(LAPSING, lapsing(rate)), 0.9);
    expectClose(await epvOf(LAPSING, lapsing(rate, "parameters: { product: q }")), 0.8);
  });
});
