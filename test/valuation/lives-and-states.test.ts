import { expect, test } from "vitest";
import { explain } from "../../src/analyses/explain/explain.js";
import { tryProduct } from "../../src/check/trial.js";
import { curtate, folderWith } from "../cli/curtate.js";
import { basisOf, codesOf, constantForce, expectClose, productOf, SMALL, SULT, valued } from "./setup.js";

const PENSION = {
  lives: ["member", "spouse"],
  benefits: {
    pension: { per_year: 2, guaranteed: 2, while: "member" },
    reversion: { per_year: 1, while: "spouse and not member" },
  },
};
const INCOME = { states: ["healthy", "sick"], benefits: { income: { per_year: 1, while: "sick" } } };
const falling = (mortality, sick = { force: 0.1 }) => ({
  interest: 0.05,
  mortality,
  transitions: { healthy: { sick } },
});

test("the conventions name each life's mortality, and the state", async () => {
  const basis = { interest: 0, mortality: { by: "sex", cases: { M: SMALL, F: constantForce(0.5) } } };
  const parameters = { sex: "M", spouse_sex: "F", spouse_age: 60 };
  expect((await valued(PENSION, basis, { age: 60, parameters })).conventions).toMatchObject({
    mortality: "member: table in place (q at ages 60 to 64); spouse: constant law (mu = 0.5)",
    closing: "member: ends with q = 1 at age 64",
    fractional: "mixed",
    state: "both alive at the valuation date",
  });
});

test("the conventions list only the moves that apply", async () => {
  const transitions = {
    healthy: { sick: { probability: 0.1, frequency: 4 }, retired: { force: 1 } },
    sick: { death: { force: "0.01 * age" } },
    retired: { death: constantForce(1) },
  };
  const basis = { interest: 0.05, mortality: constantForce(0.2), transitions };
  expect((await valued(INCOME, basis, { age: 40, variance: false })).conventions).toMatchObject({
    mortality: "healthy: constant law (mu = 0.2); sick: the force 0.01 * age",
    moves: "healthy to sick: a probability at the end of each 1/4 year",
  });
});

test("a model of states is warned of a closed table and of rounded selection, and refuses `udd`", async () => {
  const q = [...Array(50).fill(0.01), 0.6];
  const options = { age: 100, variance: false };
  expect(codesOf(await valued(INCOME, falling({ first_age: 70, q }), options))).toEqual(["table-closed"]);
  expect(codesOf(await valued(INCOME, falling({ first_age: 70, q, close: true }), options))).toEqual([]);
  await expect(valued(INCOME, falling(SULT), { age: 40, approximation: "udd" })).rejects.toThrow(/no standard meaning/);

  const folder = folderWith({
    "select.csv": "age,q[x],qx+1\n40,0.1,0.2\n41,0.1,0.2\n42,0.1,0.2\n",
    "basis.yaml": JSON.stringify({ basis: "b", ...falling(SULT, { table: "select.csv", rows: "attained-age" }) }),
  });
  const { stderr } = curtate("value waiver-of-premium --basis basis.yaml --age 40.5 --set n=1", folder);
  expect(stderr).toContain("selection-rounded");
});

test("a second life that has died needs no age, unless the policy is taken back to issue", async () => {
  const basis = { interest: 0, mortality: SMALL };
  const alone = { age: 60, elapsed: 3, parameters: { state: "member" } };
  expectClose((await valued(PENSION, basis, alone)).epv, 2 * 1.5);
  await expect(valued(PENSION, basis, { age: 60 })).rejects.toThrow(/needs a value for `spouse_age`/);
  const bought = { ...PENSION, premiums: { price: { at: 0, amount: "premium" } } };
  await expect(valued(bought, basis, alone)).rejects.toThrow(/solved at issue/);
  const reading = { ...PENSION, benefits: { sum: { per_year: "if spouse_age > x then 1 else 2", while: "member" } } };
  await expect(valued(reading, basis, alone)).rejects.toThrow(/needs a value for `spouse_age`/);
});

test("a policy file gives the second life by its birth date, and may leave a dead one's cells empty", () => {
  const folder = folderWith({
    "pension.yaml": JSON.stringify({ product: "pension", ...PENSION }),
    "basis.yaml": JSON.stringify({ basis: "b", interest: 0, mortality: SMALL }),
    "book.csv": `birth_date,issue_date,state,spouse_birth_date,spouse_selected
1962-01-01,2022-01-01,member,,
1962-01-01,2022-01-01,spouse,1963-01-01,
`,
    "none.csv": "age\n60\n",
    "run.yaml": `valuation: run
products: [pension.yaml]
bases: [basis.yaml]
policies: { file: book.csv, date: 2025-01-01 }
`,
  });
  // The member is 63 and gets 2 a year; the widow is 62 and gets 1.
  expectClose(JSON.parse(curtate("run run.yaml --json", folder).stdout).totals[0].epv, 2 * 1.5 + (1 + 0.7 + 0.35));
  expect(curtate("run run.yaml --policies none.csv", folder).stderr).toContain("No column gives `spouse_age`");
});

test("explain shows a guarantee apart from the states, and its rows add up", async () => {
  const options = { age: 60, parameters: { spouse_age: 61 } };
  const { flows } = explain(await productOf(PENSION), await basisOf({ interest: 0, mortality: SMALL }), options);
  const [guarantee, rest] = flows[0].workings;
  expect(guarantee).toMatchObject({ formula: { "vests in": "both, member alone, at time 0" }, total: 4 });
  expectClose(rest.total, 2 * (0.72 + 0.504 + 0.252));
  expect(flows[1].workings[0].formula["in states"]).toBe("spouse alone");
  expectClose(flows[1].workings[0].total, 0.8 * 0.1 + 0.56 * 0.28 + 0.28 * 0.496);
});

test.each([PENSION, INCOME])("check finds a circular premium with %j", async (product) => {
  const { lives, states } = product;
  const circular = { per_year: "net_premium + gross_premium", until: 5, while: (lives ?? states)[0] };
  const faults = await tryProduct(await productOf({ ...product, premiums: { circular } }));
  expect(faults.map(({ code }) => code)).toEqual(["circular-premium"]);
});
