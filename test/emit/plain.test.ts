import { join } from "node:path";
import { expect, test } from "vitest";
import { emitModule } from "../../src/emit/module.js";
import { loadEmission, loadEngine } from "../../src/node/emit.js";
import { value } from "../../src/valuation/value.js";
import { folderWith } from "../cli/curtate.js";
import { expectAgreement } from "./agreement.js";
import { compilerFaults, exportsOf } from "./modules.js";

const engine = await loadEngine();

async function emitted(product, mortality = undefined) {
  const basis =
    mortality && join(folderWith({ "b.yaml": `basis: b\ninterest: 4%\nmortality: ${mortality}` }), "b.yaml");
  const emission = await loadEmission({ product, basis: basis ?? "sult" });
  const { text } = emitModule(emission, engine);
  return { ...emission, text, module: exportsOf(text) };
}

/** The figures and warnings, or the code of the refusal. */
function outcomeOf(step) {
  try {
    const { epv, warnings } = step();
    return [Number(epv.toPrecision(11)), warnings.map(({ code }) => code)];
  } catch (error) {
    return error.diagnostics[0].code;
  }
}

test("`term` on `sult` is at most 800 lines of at most 120 columns, and compiles under the strictest settings", async () => {
  const { text, module } = await emitted("term");
  const lines = text.trimEnd().split("\n");
  expect(lines.length).toBeLessThanOrEqual(800);
  expect(lines.filter(({ length }) => length > 120)).toEqual([]);
  expect(compilerFaults(folderWith({ "term.ts": text }))).toBe("");
  // The SOA's Standard Ultimate Life Table: the endowment less the pure endowment.
  expect(module.value({ age: 40, n: 20 }).epv).toBeCloseTo(0.38126 - 0.36663, 5);
});

test.each([
  "{ law: constant, mu: 0.02 }",
  "{ law: gompertz, B: 0.0003, c: 1.07 }",
  "{ law: weibull, k: 0.00001, n: 1.5 }",
  "{ law: weibull, k: 0.01, n: 0.5 }",
])("a plain module on %s agrees with the library at the extremes", async (law) => {
  const emission = await emitted("term", law);
  expect(emission.text).not.toContain("class Contract");
  for (const policy of [{ age: 0 }, { age: 40.3, elapsed: 7.77 }, { age: 30, elapsed: -0.5 }, { age: 290 }])
    for (const n of [10.5, 1e9]) expectAgreement(emission.module, emission, policy, { n, m: 4 });
});

test("a plain module refuses and warns as the library does", async () => {
  const { module, product, basis } = await emitted("temporary-annuity");
  const cases = [
    ...[{ age: -1 }, { age: "40" }, { age: 1001 }, { age: Number.NaN }, { age: undefined }].map((each) => [each]),
    ...[{ elapsed: 1001 }, { elapsed: 200 }, { selected: 41 }, { year: 26 }, { year: 2026 }].map((each) => [each]),
    ...[{ n: -1 }, { n: "ten" }, { n: "1_0" }, { n: null }, { n: Infinity }, { n: 10.3 }].map((each) => [{}, each]),
    ...[{ m: 2.5 }, { m: 367 }, { timing: "late" }, { timing: 1 }, { amount: "5%" }].map((each) => [{}, each]),
    [{}, { n: undefined }],
    [{ age: 1000 }, { timing: "continuous" }],
  ];
  const outcomes = cases.map(([own, given]) => {
    const [policy, parameters] = [
      { age: 40, ...own },
      { n: 20, ...given },
    ];
    const wanted = outcomeOf(() => value(product, basis, { ...policy, parameters, variance: false }));
    expect(
      outcomeOf(() => module.value({ ...policy, ...parameters })),
      JSON.stringify([own, given]),
    ).toEqual(wanted);
    return wanted;
  });
  expect(outcomes.flat(2)).toEqual(
    expect.arrayContaining(["bad-option", "bad-parameter", "not-in-force", "part-period"]),
  );
  expect(() => module.value({ age: 40, n: 20, amout: 1 })).toThrow("Did you mean `amount`?");
});
