import { join } from "node:path";
import { expect, test } from "vitest";
import { emitModule } from "../../src/emit/module.js";
import { loadEmission, loadEngine } from "../../src/node/emit.js";
import { folderWith } from "../cli/curtate.js";
import { expectAgreement } from "./agreement.js";
import { compilerFaults, exportsOf } from "./modules.js";

const engine = await loadEngine();
const LAW = "{ law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124 }";
const texts = {};

async function emitted(product, basis) {
  const folder = folderWith({ "p.yaml": `product: p\n${product}`, "b.yaml": `basis: b\n${basis}` });
  const emission = await loadEmission({ product: join(folder, "p.yaml"), basis: join(folder, "b.yaml") });
  const { text } = emitModule(emission, engine);
  return { ...emission, text, module: exportsOf(text) };
}

const COUPLE = `lives: [member, spouse]
benefits:
  widow: { per_year: 100, frequency: 12, while: spouse and not member }
  gift: { at: 10, benefit: 50, while: member and spouse }
premiums:
  level: { per_year: premium, until: 10, while: member }
`;

test("two lives, on a blend and a splice, with interest chosen by a parameter", async () => {
  const emission = await emitted(
    COUPLE,
    `interest: { by: currency, cases: { EUR: 2%, GBP: { spot: { 1: 4%, 10: 3% }, interpolation: step }, CHF: 0% } }
mortality:
  by: sex
  cases:
    M: { blend: [{ weight: 60%, law: gompertz, B: 0.00005, c: 1.1 }, { weight: 40%, law: constant, mu: 0.02 }] }
    F: { splice: [{ law: constant, mu: 0.002 }, { from_age: 65, law: gompertz, B: 0.00003, c: 1.1 }] }
`,
  );
  const couple = { sex: "M", spouse_sex: "F", spouse_age: 57.5 };
  for (const currency of ["EUR", "GBP", "CHF"])
    expectAgreement(emission.module, emission, { age: 60 }, { ...couple, currency });
  expectAgreement(
    emission.module,
    emission,
    { age: 60, elapsed: 3.5 },
    { ...couple, currency: "GBP", state: "spouse" },
  );
  texts["lives.ts"] = emission.text;
});

test.each([
  ["states", "0.5"],
  ["time in a state", "0.8 * exp(-time_in_state)"],
])("%s", async (name, recovery) => {
  const emission = await emitted(
    `states: [healthy, sick]
benefits:
  income: { per_year: 100, timing: continuous, until: 5, while: sick }
premiums:
  level: { per_year: premium, frequency: 4, until: 5, while: healthy }
`,
    `interest: 4%\nmortality: ${LAW}
transitions: { healthy: { sick: { force: 0.03 } }, sick: { healthy: { force: ${recovery} } } }`,
  );
  expectAgreement(emission.module, emission, { age: 40 });
  expectAgreement(emission.module, emission, { age: 40, elapsed: 2 }, { state: "sick", time_in_state: 0.5 });
  expect(emission.text.includes("\nclass DurationPasses")).toBe(name !== "states");
  texts[`${name}.ts`] = emission.text;
});

test("an index, an account and a reserve", async () => {
  const emission = await emitted(
    `indices: [prices]
accounts:
  fund: { next: (fund + 100) * 1.03 }
reserves:
  held: { basis: sult, flows: [death, level] }
decrements: { lapse: { until: 10 } }
benefits:
  death: { when: K < 10, benefit: 5000, discount: v^(K + 1) }
  surrender: { on: lapse, benefit: "max(held[T], 0) + fund[T]", discount: v^T }
  maturity: { at: 10, benefit: "fund[10] * prices[10]" }
premiums:
  level: { per_year: premium, until: 10 }
`,
    `interest: 4%\nmortality: ${LAW}\nindices: { prices: 2% }\ndecrements: { lapse: { rate: 5%, frequency: 1 } }`,
  );
  expectAgreement(emission.module, emission, { age: 50 });
  expectAgreement(emission.module, emission, { age: 50, elapsed: 3.5, premium: 120 }, { fund: 400 });
  texts["accounts.ts"] = emission.text;
});

test("these compile under the strictest settings", () => {
  expect(Object.keys(texts)).toHaveLength(4);
  expect(compilerFaults(folderWith(texts))).toBe("");
});

test("what a module cannot value is refused, with the reason", async () => {
  await expect(
    emitted(`${COUPLE}premium: { no_loss: 95%, lives: 100 }`, `interest: 4%\nmortality: ${LAW}`),
  ).rejects.toThrow("finds variances only for one life");
  const product = "benefits: { death: { benefit: 1, discount: v^T } }";
  await expect(
    emitted(
      product,
      `interest: 4%\nmortality: ${LAW}\npaths: { count: 10, seed: 1, per_year: 1 }\nindices: { units: { volatility: 20% } }`,
    ),
  ).rejects.toThrow("needs-one-path");
});
