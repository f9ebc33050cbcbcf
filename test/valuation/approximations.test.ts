import { expect, test } from "vitest";
import { constantForce, expectClose, paying, SMALL, SULT, valued } from "./setup.js";

const monthly = (terms = {}) => paying({ per_year: 1, frequency: 12, ...terms });
const epv = async (...args) => (await valued(...args)).epv;

test("Woolhouse's terms on a constant force, where the yearly annuity has a closed form", async () => {
  const basis = { interest: { force: 0.05 }, mortality: constantForce(0.03) };
  const two = 1 / (1 - Math.exp(-0.08)) - 11 / 24;
  const three = two - (143 / 1728) * 0.08;
  expectClose(await epv(monthly(), basis, { age: 40, approximation: "woolhouse2" }), two);
  expectClose(await epv(monthly(), basis, { age: 40, approximation: "woolhouse3" }), three);
  expectClose(
    await epv(monthly({ timing: "immediate" }), basis, { age: 40, approximation: "woolhouse3-estimated" }),
    three - 1 / 12,
  );
});

test("Woolhouse estimates the force on a table, and leaves guaranteed years exact", async () => {
  const basis = { interest: 0, mortality: SMALL };
  const [at61, at62] = [-Math.log(0.9 * 0.8) / 2, -Math.log(0.8 * 0.7) / 2];
  const year = 1 - (11 / 24) * 0.2 - (143 / 1728) * (at61 - 0.8 * at62);
  expectClose(await epv(monthly({ until: 1 }), basis, { age: 61, approximation: "woolhouse3" }), year);
  expectClose(
    await epv(monthly({ until: 2, guaranteed: 1 }), basis, { age: 60, approximation: "woolhouse3" }),
    1 + 0.9 * year,
  );
});

test("`udd` gives i/δ, and claims acceleration half a year's interest", async () => {
  const basis = { interest: "5%", mortality: { ...SULT, scale: 1.5, extra: 0.002 } };
  const yearly = await epv(paying({ benefit: 1, discount: "v^(K + 1)" }), basis, { age: 50 });
  const atDeath = (approximation) => epv(paying({ benefit: 1, discount: "v^T" }), basis, { age: 50, approximation });
  expectClose(await atDeath("udd"), (0.05 / Math.log(1.05)) * yearly);
  expectClose(await atDeath("claims-acceleration"), Math.sqrt(1.05) * yearly);
});

test.each([
  [monthly({ per_year: "t" }), { approximation: "woolhouse2" }, /not level within each policy year/],
  [monthly({ timing: "complete" }), { approximation: "woolhouse2" }, /payment at death/],
  [monthly({ until: 2.5 }), { approximation: "woolhouse2" }, /whole policy years/],
  [monthly(), { approximation: "woolhouse3", quantiles: [0.5] }, /means only/],
  [paying({ benefit: 1, discount: "exp(-T)" }), { approximation: "claims-acceleration" }, /no payment time/],
])("says why one cannot apply (%#)", (product, options, reason) =>
  expect(valued(product, { interest: 0, mortality: SMALL }, { age: 60, ...options })).rejects.toThrow(reason),
);
