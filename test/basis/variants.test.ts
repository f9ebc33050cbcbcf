import { expect, test } from "vitest";
import { compileBasis } from "../../src/compiler/compile-basis.js";
import { Variants } from "../../src/compiler/variants.js";
import { textCode } from "../../src/expression/text-code.js";
import { basisOf } from "../formats/documents/reading.js";

const HEAD = "basis: b\nmortality: { law: constant, mu: 2% }\n";
const CASES = `${HEAD}
interest:
  by: currency
  cases: { EUR: 2%, GBP: { by: fund, cases: { 1: 3%, 2: { forward: [4%], start: issue } } } }
indices: { prices: { by: currency, cases: { EUR: 1%, GBP: 2.5% } } }
decrements:
  lapse: { by: channel, cases: { agent: { rate: 5%, frequency: 4 }, broker: { rate: 9% } } }`;
const slotOf = (name) => ["currency", "fund", "channel"].indexOf(name);
const policy = (currency, fund, channel) =>
  Float64Array.of(textCode(currency), fund, channel ? textCode(channel) : Number.NaN);

test("each policy gets plain assumptions, the same for the same choices", async () => {
  const variants = new Variants(compileBasis(await basisOf(CASES)), slotOf);
  expect(variants.reads).toEqual([0, 1, 2]);
  expect(variants.of(policy("GBP", 2, "agent"))).toMatchObject({
    interest: { kind: "forward", rates: [0.04], start: "issue" },
    indices: [{ name: "prices", growth: { rate: 0.025 } }],
    decrements: [{ name: "lapse", frequency: 4 }],
    unresolved: undefined,
  });
  const euro = variants.of(policy("EUR", Number.NaN, "broker"));
  expect(euro).toMatchObject({ interest: { rate: 0.02 }, decrements: [{ frequency: undefined }] });
  expect(variants.of(policy("EUR", 7, "broker"))).toBe(euro);
  expect(() => variants.of(policy("USD", 1, "agent"))).toThrow("no interest for this policy's `currency`");
  expect(() => variants.of(policy("EUR", 1))).toThrow("needs a value for `channel`");
});

test("a decrement that the product does not list asks nothing of the policy", async () => {
  const variants = new Variants(compileBasis(await basisOf(CASES)), slotOf, (kind) => kind === "index");
  expect(variants.of(policy("EUR", 1)).interest).toEqual({ kind: "flat", rate: 0.02 });
});

test("a basis without cases is its own only variant", async () => {
  const basis = await basisOf(`${HEAD}interest: 3%`);
  expect(new Variants(compileBasis(basis), slotOf).of(new Float64Array())).toBe(compileBasis(basis));
});

test("transitions keep their order, and may stand in for mortality", async () => {
  const { mortality, transitions } = await basisOf(`basis: b\ninterest: 0
transitions:
  well: { sick: { probability: [1%, 2%], frequency: 12 }, death: { law: constant, mu: 1% } }
  sick: { well: { probability: 30% }, death: { force: 0.1 * exp(-time_in_state) } }`);
  expect(mortality).toBeUndefined();
  expect(transitions.map(({ from, to, rate }) => [from, to, rate.kind, rate.frequency])).toEqual([
    ["well", "sick", "periodic", 12],
    ["well", "death", "force", undefined],
    ["sick", "well", "periodic", 1],
    ["sick", "death", "force", undefined],
  ]);
});

test.each([
  ["well: { well: { force: 1 } }", "move to itself"],
  ["death: { well: { force: 1 } }", "`death` is reserved"],
  ["well: { sick: { q: [0.1], first_age: 0, close: true } }", "Only a table of deaths"],
  ["well: { sick: { probability: 5 } }", "Did you mean 5%"],
  ["well: { sick: { force: 1, frequency: 12 } }", "`probability` is missing"],
  ["well: { sick: 5% }", "must be a mapping"],
])("the move %s is refused", async (move, message) => {
  await expect(basisOf(`${HEAD}interest: 0\ntransitions: { ${move} }`)).rejects.toThrow(message);
});
