// Books in which no two policies are alike, each against the same valuation by hand in C, on one thread.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  checkFigure,
  curtate,
  DATA,
  peakMegabytes,
  printed,
  runOnce,
  sharedBook,
  sideBySide,
  slower,
  totalOf,
} from "./measure.mjs";

const TABLE = join(DATA, "../conformance/tables/am92.csv");
const CURVE = join(DATA, "dated/curve.csv");
const FILES_OF_C = { dated: [TABLE, CURVE], pensions: [TABLE], couples: [TABLE], sickness: [] };

function prepare(kind, scratch) {
  const book = sharedBook(kind, 1_000_000, scratch);
  const program = join(scratch, "baseline");
  runOnce(["cc", "-O3", "-march=native", "-o", program, join(DATA, kind, "baseline.c"), "-lm"]);
  const run = (valuation, ...flags) => curtate("run", valuation, "--policies", book, "--json", ...flags);
  return { run, plain: run(join(DATA, kind, "valuation.yaml")), c: [program, ...FILES_OF_C[kind], book] };
}

function againstC(kind, atMost, tolerance) {
  return {
    rounds: 5,
    needsData: true,
    measure({ rounds, scratch }) {
      const { plain, c } = prepare(kind, scratch);
      const [ours, theirs] = sideBySide([plain, c], rounds);
      checkFigure(`The total of ${kind}`, totalOf(ours), printed(theirs).epv, tolerance);
      return [slower("1,000,000 policies, times C", ours, theirs, atMost)];
    },
  };
}

const CLAIM = "death: { when: T < n, benefit: sum_assured, discount: v^T }";
const claim = (benefit, discount = "v^T", more = "") => ({
  product: [CLAIM, `death: { when: T < n, benefit: "${benefit}", discount: "${discount}"${more} }`],
});
const SURRENDER = 'surrender: { on: lapse, benefit: "min(T / n, 80%) * premium * K", discount: v^T }';

/** Changes to the dated product or basis: each replaces one text by another. */
export const VARIANTS = {
  "a benefit of 1.03^T": claim("sum_assured * 1.03^T"),
  "a benefit with a floor": claim("max(sum_assured * (1 - T / n), 20_000)"),
  "a benefit with a cap": claim("min(sum_assured * 1.03^K, 800_000)"),
  "claims at the month's end": claim("sum_assured", "v^(K + (J + 1) / 12)", ", frequency: 12"),
  "claims a quarter late": claim("sum_assured", "v^(T + 0.25)"),
  "surrender values": { product: [CLAIM, `${CLAIM}\n  ${SURRENDER}`] },
  "continuous lapses": { basis: [", frequency: 12", ""] },
  "quarterly lapses": { basis: ["frequency: 12", "frequency: 4"] },
  "a constant force between ages": { basis: ["  rows:", "  fractional: constant-force\n  rows:"] },
  "Balducci's rule": { basis: ["  rows:", "  fractional: balducci\n  rows:"] },
  "Makeham's law": {
    basis: [
      / {2}table:.*select: anniversaries\n(.*)\n {2}improvement:[^\n]*/s,
      "  law: makeham\n  A: 0.00022\n  B: 2.7e-6\n  c: 1.124\n$1",
    ],
  },
  "linear spot rates": { basis: ["curve.csv", "curve.csv, interpolation: linear"] },
  "spot rates in steps": { basis: ["curve.csv", "curve.csv, interpolation: step"] },
};

/** Writes the dated valuation with some changes to a folder, and gives its path. */
export function writeVariant(folder, changes) {
  for (const name of ["product", "basis", "valuation"]) {
    const text = readFileSync(join(DATA, `dated/${name}.yaml`), "utf8");
    const changed = changes[name] ? text.replace(...changes[name]) : text;
    if (changes[name] && changed === text) throw new Error(`The dated ${name} no longer has ${changes[name][0]}.`);
    const located = changed.replace("../../conformance/tables/am92.csv", TABLE).replace("curve.csv", CURVE);
    writeFileSync(join(folder, `${name}.yaml`), located.replace("sample.csv", join(DATA, "dated/sample.csv")));
  }
  return join(folder, "valuation.yaml");
}

/** A policy in force, by the forward pass and by the expectation evaluator. */
function checkVariant(what, folder) {
  const policy = "--age 41.37 --elapsed 1.61 --year 2024 --premium 900 --mean-only --json".split(" ");
  const inputs = ["n=25", "sum_assured=600000", "sex=F", "rating=1.5"].flatMap((input) => ["--set", input]);
  const command = curtate(
    "value",
    join(folder, "product.yaml"),
    "--basis",
    join(folder, "basis.yaml"),
    ...policy,
    ...inputs,
  );
  const [forward, expectation] = [command, [...command, "--method", "expectation"]].map(
    (each) => printed(runOnce(each)).flows,
  );
  for (const [name, { epv }] of Object.entries(forward))
    checkFigure(`With ${what}, ${name}`, epv, expectation[name].epv, 1e-10);
}

export const REAL_BOOKS = {
  dated: againstC("dated", 1),
  pensions: againstC("pensions", 0.5),
  couples: againstC("couples", 0.5),
  // The C takes one Runge-Kutta step a month, which is good to about 1e-9.
  sickness: againstC("sickness", 0.8, 1e-8),

  variants: {
    rounds: 1,
    needsData: true,
    measure({ rounds, scratch }) {
      const { run, c } = prepare("dated", scratch);
      return Object.entries(VARIANTS).map(([what, changes]) => {
        const [ours, theirs] = sideBySide([run(writeVariant(scratch, changes)), c], rounds);
        checkVariant(what, scratch);
        return slower(`${what}, times C`, ours, theirs, 4);
      });
    },
  },

  outputs: {
    rounds: 3,
    needsData: true,
    measure({ rounds, scratch }) {
      const { run, plain } = prepare("dated", scratch);
      const spread = run(writeVariant(scratch, { valuation: ["date:", "results: [epv, sd]\ndate:"] }));
      const [means, flows, sd] = sideBySide(
        [plain, [...plain, "--cashflows", join(scratch, "flows.csv")], spread],
        rounds,
      );
      for (const other of [flows, sd]) checkFigure("The total", totalOf(other), totalOf(means));
      const large = curtate(
        "run",
        join(DATA, "dated/valuation.yaml"),
        "--policies",
        sharedBook("dated", 5_000_000, scratch),
      );
      return [
        slower("dated with --cashflows, times a plain run", flows, means, 3),
        slower("dated with sd, times a plain run", sd, means, 5),
        { what: "5,000,000 dated policies, peak MB", figure: peakMegabytes(large), atMost: 300 },
      ];
    },
  },
};
