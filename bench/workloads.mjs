// Each workload checks its answers, and gives lines of { what, ours, yardstick, figure, atMost or atLeast }.
import { createReadStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import {
  checkFigure,
  curtate,
  DATA,
  peakMegabytes,
  printed,
  released,
  runOnce,
  sharedBook,
  sideBySide,
  slower,
  totalOf,
} from "./measure.mjs";

const GRID = fileURLToPath(new URL("grid.yaml", import.meta.url));
const IN_FORCE = join(DATA, "basic-term/in-force.yaml");
const PYTHON = ["python3", join(DATA, "basic-term/baseline.py")];

export const WORKLOADS = {
  value: {
    rounds: 15,
    measure({ rounds }) {
      const args = ["value", "endowment", "--basis", "sult", "--age", "40", "--set", "n=20", "--json"];
      const [ours, release] = sideBySide([curtate(...args), released(...args)], rounds);
      // The Standard Ultimate Life Table prints five decimals.
      checkFigure("The 20-year endowment at 40", printed(ours).epv, 0.38126, 0.000005 / 0.38126);
      return [slower("one value, times the release", ours, release, 1)];
    },
  },

  grid: {
    rounds: 7,
    measure({ rounds }) {
      const [ours, release] = sideBySide([curtate("run", GRID, "--json"), released("run", GRID, "--json")], rounds);
      checkFigure("The number of rows", printed(ours).rows, 249_600, 0);
      checkFigure("The grid's total", totalOf(ours), 876_190.2848025);
      return [slower("249,600 grid values, times the release", ours, release, 0.6)];
    },
  },

  quantiles: {
    rounds: 9,
    measure({ rounds }) {
      const annuity = curtate("value", "life-annuity", "--basis", "sult", "--age", "65", "--set", "m=12", "--json");
      const levels = Array.from({ length: 99 }, (_, at) => (at + 1) / 100);
      const commands = [
        [...annuity, "--quantiles", levels.join()],
        [...annuity, "--mean-only"],
      ];
      const [ours, mean] = sideBySide(commands, rounds);
      for (const [at, p] of levels.entries())
        checkFigure(`The quantile at ${p}`, printed(ours).quantiles[at], quantile(p));
      checkFigure("The mean", printed(ours).epv, printed(mean).epv);
      return [slower("99 quantiles, times the mean", ours, mean, 3)];
    },
  },

  project: {
    rounds: 3,
    measure({ rounds, scratch }) {
      const basis = ["--interest", "1%", "--mortality", "{ law: constant, mu: 0.002 }"];
      const [long, short] = [400, 40].map((n) => {
        const policy = ["--age", "0", "--set", `n=${n}`, "--set", "m=120", "--frequency", "120", "--csv"];
        const command = curtate("project", "temporary-annuity", ...basis, ...policy);
        return ["sh", "-c", '"$@" > "$0"', join(scratch, `${n}.csv`), ...command];
      });
      const [ours, tenth] = sideBySide([long, short], rounds);
      const [headings, ...rows] = readFileSync(join(scratch, "400.csv"), "utf8").split("\n");
      const column = headings.split(",").indexOf("grossReserve.mean");
      const force = 0.002 + Math.log(1.01);
      for (const t of [0, 200]) {
        const annuity = Math.expm1(-force * (400 - t)) / Math.expm1(-force / 120) / 120;
        checkFigure(`The reserve at ${t}`, Number(rows[120 * t].split(",")[column]), annuity);
      }
      return [slower("48,000 periods projected, times 4,800", ours, tenth, 11)];
    },
  },

  term: {
    rounds: 5,
    needsData: true,
    measure({ rounds, scratch }) {
      const book = sharedBook("term", 3_000_000, scratch);
      const args = ["run", IN_FORCE, "--policies", book, "--json"];
      const [ours, release, numpy] = sideBySide([curtate(...args), released(...args), [...PYTHON, book]], rounds);
      checkFigure("The term book's total", totalOf(ours), printed(numpy).epv);
      const line = slower("3,000,000 term policies, times as fast as NumPy", ours, numpy);
      return [
        { ...line, figure: 1 / line.figure, atLeast: 8 },
        slower("the same, times the release", ours, release, 1),
      ];
    },
  },

  scale: {
    rounds: 3,
    needsData: true,
    async measure({ rounds, scratch }) {
      const [large, small] = [5_000_000, 500_000].map((rows) => {
        const book = sharedBook("term", rows, scratch);
        const out = join(scratch, `${rows}-results.csv`);
        return { rows, book, out, command: curtate("run", IN_FORCE, "--policies", book, "--out", out, "--json") };
      });
      const [ours, tenth] = sideBySide([large.command, small.command], rounds);
      checkFigure("The smaller book's total", totalOf(tenth), printed(runOnce([...PYTHON, small.book])).epv);
      const written = await sumOfRows(large.out);
      checkFigure("The number of rows written", written.rows, large.rows, 0);
      checkFigure("The sum of the rows written", written.sum, totalOf(ours));
      return [
        slower("5,000,000 policies with --out, times 500,000", ours, tenth, 11),
        { what: "5,000,000 policies with --out, peak MB", figure: peakMegabytes(large.command), atMost: 400 },
      ];
    },
  },
};

/** Of a monthly annuity-due at 65 on Makeham's law at 5%: the annuity-certain up to the month of death at that level. */
function quantile(p) {
  const [A, B, c] = [0.00022, 2.7e-6, 1.124];
  const dead = (t) => 1 - Math.exp(-A * t - (B * c ** 65 * (c ** t - 1)) / Math.log(c));
  let worth = 0;
  for (let month = 0; dead(month / 12) < p; month++) worth += 1.05 ** (-month / 12) / 12;
  return worth;
}

async function sumOfRows(file) {
  let [rows, sum] = [-1, 0];
  for await (const line of createInterface({ input: createReadStream(file) })) {
    if (rows++ >= 0) sum += Number(line.slice(line.lastIndexOf(",") + 1));
  }
  return { rows, sum };
}
