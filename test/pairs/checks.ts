// Each command's figures for a case, beside the slow model's. A check gives the figures that differ.
import { join } from "node:path";
import { explain } from "../../src/analyses/explain/explain.js";
import { emitModule } from "../../src/emit/module.js";
import { loadBasis, loadProduct, profit, project, run, value } from "../../src/index.js";
import { loadEmission, loadEngine } from "../../src/node/emit.js";
import { productReport } from "../../src/report/product/report.js";
import { exportsOf } from "../emit/modules.js";
import { filesOf } from "./cases.js";
import { slowValue } from "./slow/value.js";

const SCENARIOS = ["base", "first", "second"];
const total = (rows, pick) => rows.reduce((sum, row) => sum + pick(row), 0);
const figureAt = (result, path: string) => result[path] ?? path.split(".").reduce((part, key) => part?.[key], result);

/** The slow model is good to 1e-6 of the sums insured, which are near 500. */
const SIZE = 500;
function differences(what: string, got, wanted, power = 1) {
  const allowed = 1e-6 * Math.max(Math.abs(wanted), SIZE ** power);
  return Math.abs(got - wanted) <= allowed ? [] : [`${what} is ${got}, not ${wanted}`];
}

/** `folderWith` writes files to a new folder. */
export async function prepare(drawn, folderWith) {
  const slow = drawn.policies.map((policy) => slowValue(drawn.product, drawn.basis, policy, drawn.steps));
  const means = Object.keys(slow[0][0]).filter((name) => /^(epv|flows|reserves|premium)/.test(name));
  const folder = folderWith(filesOf(drawn, [...means, "variance"]));
  const [product, basis] = [
    await loadProduct(join(folder, "product.yaml")),
    await loadBasis(join(folder, "basis.yaml")),
  ];
  const compared = (what, result, wanted) => [
    ...means.flatMap((name) => differences(`${what}: ${name}`, figureAt(result, name), wanted[name])),
    ...differences(`${what}: variance`, result.variance, wanted.variance, 2),
  ];
  const eachPolicy = (check) => drawn.policies.flatMap((policy, at) => check(policy, slow[at][0]));
  return { drawn, folder, product, basis, slow, compared, eachPolicy };
}

export function checkValue({ product, basis, compared, eachPolicy }) {
  return eachPolicy((policy, wanted) => {
    const result = value(product, basis, { ...policy, moments: 3 });
    return [...compared("value", result, wanted), ...differences("third moment", result.moments[2], wanted.third, 3)];
  });
}

export async function checkRun({ folder, slow, compared }) {
  const rows = [];
  const options = { jobs: 1, periodsPerYear: 1, onRow: (row) => rows.push(row) };
  const { cashFlows } = await run(join(folder, "valuation.yaml"), options);
  const ofRows = slow
    .flat()
    .flatMap((wanted, at) => compared(`policy ${rows[at].id}, ${rows[at].scenario}`, rows[at], wanted));
  const ofYears = cashFlows.flatMap(({ scenario, from, net }) => {
    const wanted = total(slow, (chain) => chain[SCENARIOS.indexOf(scenario)][`net cash in year ${from}`] ?? 0);
    return differences(`${scenario}: the net cash flow from ${from}`, net, wanted);
  });
  return [...ofRows, ...ofYears];
}

/** A book's reserves and profits are those of its policies, on another reserving basis. */
export async function checkProjection({ drawn, folder, product, basis }) {
  const reserving = await loadBasis(join(folder, "reserving.yaml"));
  const rows = [];
  const options = { jobs: 1, periodsPerYear: 1, onRow: (row) => rows.push(row) };
  const { cashFlows } = await run(join(folder, "projection.yaml"), options);
  const policies = drawn.policies.map((policy, at) => ({ ...policy, premium: rows[at]["premium.charged"] }));
  const ofReserves = policies.flatMap((policy, at) => {
    const [{ grossReserve }] = project(product, reserving, { ...policy, variance: false }).periods;
    return differences("the gross reserve", rows[at]["reserve.gross"], policy.elapsed < 0 ? 0 : grossReserve.mean);
  });
  // New business has other periods in a book than alone.
  if (policies.some(({ elapsed }) => elapsed < 0)) return ofReserves;
  const tests = policies.map((policy) => profit(product, basis, { ...policy, reserving, riskDiscount: 0 }).periods);
  const ofProfits = cashFlows.flatMap(({ projection }, year) => {
    const wanted = total(tests, (periods) => (periods[year + 1]?.signature ?? 0) + (year ? 0 : periods[0].signature));
    return differences(`the profit in year ${year}`, projection.profit, wanted);
  });
  return [...ofReserves, ...ofProfits];
}

/** At each date, the reserves and what is owed add up to the value of the payments still to come. */
export function checkProject({ product, basis, eachPolicy }) {
  return eachPolicy((policy, wanted) => {
    const { periods } = project(product, basis, policy);
    const atIssue = policy.elapsed < 0 ? periods[0].discount : 1;
    const chances = periods
      .filter(({ time }) => time < 3)
      .flatMap((period, year) =>
        Object.entries(period.states ?? { alive: period }).flatMap(([state, { inForce }]) =>
          differences(`${state} in year ${year}`, inForce, wanted[`${state} in year ${year}`], 0),
        ),
      );
    const liability = ({ inForce, grossReserve, owed, discount }) =>
      (inForce * (grossReserve?.mean ?? 0) + owed) * discount;
    const toCome = (from) => total(periods.slice(from), (period) => period.presentValue);
    return [
      ...chances,
      ...differences("the present values' sum", toCome(0), wanted.epv),
      ...differences("the first variance", (periods[0].grossReserve.sd * atIssue) ** 2, wanted.variance, 2),
      ...periods.flatMap((period, at) => differences(`the liability at ${period.time}`, liability(period), toCome(at))),
    ];
  });
}

/** With gross reserves on the same basis, the only profit is that of new business at its issue. */
export function checkProfit({ product, basis, eachPolicy }) {
  return eachPolicy((policy) => {
    const { periods } = profit(product, basis, { ...policy, riskDiscount: 0.1, frequency: 12 });
    return periods.slice(1).flatMap(({ time, signature }) => differences(`the profit at ${time}`, signature, 0));
  });
}

export function checkExplain({ product, basis, eachPolicy }) {
  return eachPolicy((policy, wanted) =>
    explain(product, basis, policy).flows.flatMap(({ name, workings }) => {
      const added = total(workings, ({ rows }) => total(rows, (row) => row.contribution));
      return differences(`the working of ${name}`, added, wanted[`flows.${name}.epv`]);
    }),
  );
}

export async function checkEmit({ folder, eachPolicy }) {
  const emission = await loadEmission({ product: join(folder, "product.yaml"), basis: join(folder, "basis.yaml") });
  const module = exportsOf(emitModule(emission, await loadEngine()).text);
  return eachPolicy(({ parameters, year, ...policy }, wanted) => {
    const readsYear = JSON.stringify(emission.basis.mortality).includes("improvement");
    return differences(
      "the module's epv",
      module.value({ ...policy, ...parameters, ...(readsYear && { year }) }).epv,
      wanted.epv,
    );
  });
}

export async function checkReport({ drawn, product, basis }) {
  const { html } = await productReport(product, basis, drawn.policies[0]);
  return html.match(/.{0,40}\b(NaN|undefined|Infinity)\b.{0,40}/g) ?? [];
}
