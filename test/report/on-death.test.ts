import { expect, test } from "vitest";
import { valuesOnDeath } from "../../src/distribution/on-death.js";
import { valuedPolicy } from "../../src/distribution/valued-policy.js";
import { parseBasis, parseProduct } from "../../src/valuation/parse-documents.js";
import { price } from "../../src/valuation/price.js";

async function stretchesOf(benefits: string, times: number[], elapsed = 0) {
  const product = await parseProduct(`product: p\nbenefits: ${benefits}`);
  const basis = await parseBasis("basis: b\ninterest: 25%\nmortality: { law: de-moivre, omega: 50 }");
  const [{ contract }] = price([product], basis, { age: 40, elapsed });
  const stretches = valuesOnDeath(valuedPolicy(contract.model, contract.p), times);
  return stretches.map((each) =>
    [each.from, each.to, each.first, each.last, each.probability].map((x) => +x.toFixed(9)),
  );
}

// By hand: v is 0.8, and a tenth of the lives die in each year.
test("an endowment falls smoothly, and then jumps to its maturity", async () => {
  const benefits = "{ a: { when: T < 2, benefit: 1, discount: v^T }, b: { when: T >= 2, benefit: 5, discount: v^2 } }";
  expect(await stretchesOf(benefits, [0, 1, 4])).toEqual([
    [0, 1, 1, 0.8, 0.1],
    [1, 2, 0.8, 0.64, 0.1],
    [2, 4, 3.2, 3.2, 0.2],
  ]);
});

test("an annuity in force is level through its guarantee, and then steps up", async () => {
  expect(await stretchesOf("{ a: { per_year: 1, guaranteed: 4 } }", [2, 5], 2)).toEqual([
    [2, 3, 1.8, 1.8, 0.125],
    [3, 4, 1.8, 1.8, 0.125],
    [4, 5, 2.44, 2.44, 0.125],
  ]);
});
