import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../src/node/run/run.js";
import { value } from "../../src/valuation/value.js";
import { CLI, folderWith } from "../cli/curtate.js";
import {
  basisOf,
  csvOf,
  expectFigures,
  GUARANTEED,
  LAPSES,
  MAKEHAM,
  ON_FILE,
  pathRows,
  productOf,
  wandering,
} from "./setup.js";

const close = (...args) => expectFigures(expect, ...args);
const mean = (values) => values.reduce((sum, each) => sum + each, 0) / values.length;
const covariance = (a, b) => mean(a.map((each, at) => (each - mean(a)) * (b[at] - mean(b))));

function folderOf(valuation, book, paths, basis = ON_FILE) {
  return folderWith({
    "product.yaml": JSON.stringify({ product: "p", ...GUARANTEED }),
    "other.yaml": JSON.stringify({ product: "q", ...GUARANTEED }),
    "basis.yaml": JSON.stringify({ basis: "b", mortality: MAKEHAM, ...LAPSES, ...basis }),
    "valuation.yaml": JSON.stringify({
      valuation: "v",
      products: "product.yaml",
      bases: "basis.yaml",
      policies: { file: "book.csv" },
      ...valuation,
    }),
    "esg.csv": csvOf(paths),
    "book.csv": book,
  });
}

function curtate(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return stdout;
}

const PATHS = pathRows(5, 72, wandering);
const BOOK = "product,age,elapsed,fund,count\np,40,1,120,3\np,70,2.5,80,2\nq,55,0.3,100,1\n";

test("totals allow for the policies' sharing of each path", async () => {
  const results = ["epv", "sd", "flows.death.variance", "covariance.surrender.maturity"];
  const folder = folderOf(
    { products: ["product.yaml", "other.yaml"], results, path_quantiles: ["50%"], group_by: "age" },
    BOOK,
    PATHS,
  );
  const rows = [];
  const { totals, allProducts, subtotals } = await run(join(folder, "valuation.yaml"), {
    onRow: (row) => rows.push(row),
  });

  const [product, basis] = [
    await productOf(GUARANTEED),
    await basisOf({ ...LAPSES, ...ON_FILE }, { "esg.csv": csvOf(PATHS) }),
  ];
  const policies = BOOK.trim()
    .split("\n")
    .slice(1)
    .map((line) => {
      const [, age, elapsed, fund, count] = line.split(",").map(Number);
      return {
        count,
        onPath: [1, 2, 3, 4, 5].map((path) => value(product, basis, { age, elapsed, parameters: { fund }, path })),
      };
    });
  const expected = (some) => {
    const total = (read) =>
      [0, 1, 2, 3, 4].map((path) => some.reduce((sum, { count, onPath }) => sum + count * read(onPath[path]), 0));
    const [epvs, ...flows] = [
      total(({ epv }) => epv),
      ...["death", "surrender", "maturity"].map((name) => total(({ flows }) => flows[name].epv)),
    ];
    return {
      epv: mean(epvs),
      sd: Math.sqrt(mean(total(({ variance }) => variance)) + covariance(epvs, epvs)),
      "flows.death.variance": mean(total(({ flows }) => flows.death.variance)) + covariance(flows[0], flows[0]),
      "covariance.surrender.maturity":
        mean(total((each) => each.covariance.surrender.maturity)) + covariance(flows[1], flows[2]),
      paths: {
        count: 5,
        standard_error: Math.sqrt(covariance(epvs, epvs) / 4),
        quantiles: [epvs.toSorted((a, b) => a - b)[2]],
      },
    };
  };
  close(totals[0], expected(policies.slice(0, 2)), 1e-8);
  close(allProducts[0], expected(policies), 1e-8);
  close(subtotals[0], expected(policies.slice(0, 1)), 1e-8);
  close(rows[0], { ...expected(policies.slice(0, 1)), paths: {} }, 1e-8);
});

test("scenarios and cash flows on identical paths are those of the plain basis", async () => {
  const scenarios = {
    rates: { interest: "+1%" },
    growth: { indices: { units: "-1%" } },
    lapses: { decrements: { lapse: "150%" }, only: "adverse" },
    leaving: { exits: { lapse: "40%" } },
  };
  const level = pathRows(4, 72, (_, t) => [1.03 ** -t, 1.05 ** t]);
  const [onPaths, plain] = await Promise.all(
    [ON_FILE, { interest: 0.03, indices: { units: 0.05 } }].map((basis) =>
      run(
        join(
          folderOf({ scenarios, results: ["epv", "variance"] }, BOOK.replace("q,", "p,"), level, basis),
          "valuation.yaml",
        ),
        { periodsPerYear: 1 },
      ),
    ),
  );
  const figures = ({ totals, cashFlows }) => [
    totals.map(({ epv, variance }) => [epv, variance]),
    cashFlows.map(({ net }) => net),
  ];
  close(figures(onPaths), figures(plain), 1e-8);
  close(
    onPaths.pathTotals.map(({ epv }) => epv[3]),
    plain.totals.map(({ epv }) => epv),
    1e-8,
  );
});

test("totals are the same to the last bit for any --jobs, and in shards", () => {
  const book = Array.from(
    { length: 1500 },
    (_, at) => `${30 + (at % 41)},${((at * 7) % 70) / (at % 9 ? 12 : 13)},${60 + at / 17}\n`,
  );
  const folder = folderOf(
    { path_quantiles: [0.9], scenarios: { heavier: { mortality: "110%" } } },
    `age,elapsed,fund\n${book.join("")}`,
    pathRows(400, 72, (path, t) => wandering(path / 40, t)),
  );
  const [one, three] = ["1", "3"].map((jobs) =>
    curtate(folder, "run", "valuation.yaml", "--json", "--jobs", jobs, "--paths", `${jobs}.csv`),
  );
  for (const shard of ["1/2", "2/2"]) curtate(folder, "run", "valuation.yaml", "--shard", shard, "--parts", "parts");
  const merged = curtate(folder, "merge", "parts", "--json", "--paths", "merged.csv");
  expect([three, merged]).toEqual([one, one]);
  const [first, ...others] = ["1", "3", "merged"].map((name) => readFileSync(join(folder, `${name}.csv`), "utf8"));
  expect(others).toEqual([first, first]);
  const base = first.split("\n").filter((line) => line.includes(",base,"));
  close(mean(base.map((line) => Number(line.split(",")[4]))), JSON.parse(one).totals[0].epv);
}, 120_000);

test("reports show the paths, and emit refuses them", () => {
  const folder = folderOf({}, BOOK.replace("q,", "p,"), PATHS);
  curtate(folder, "report", "valuation.yaml", "--out", "book.html");
  curtate(folder, "report", "product.yaml", "--basis", "basis.yaml", "--age", "40", "--out", "policy.html");
  const [book, policy] = ["book", "policy"].map((name) => readFileSync(join(folder, `${name}.html`), "utf8"));
  for (const label of [
    "Total expected present value, over the paths",
    "Index units over the paths",
    "Deflator over the paths",
  ])
    expect(book).toContain(label);
  for (const label of ["Account fund, while in force over the paths", "Its standard error"])
    expect(policy).toContain(label);
  const emitted = spawnSync(process.execPath, [CLI, "emit", "product.yaml", "--basis", "basis.yaml"], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(emitted.stderr).toContain("cannot be written for a basis with `paths`");
}, 120_000);
