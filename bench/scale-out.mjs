// The cost of shards, and the memory of reading Parquet. The lines are as in workloads.mjs.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileWriter, ParquetWriter } from "hyparquet-writer";
import { writePensions } from "./books.mjs";
import { checkFigure, curtate, peakMegabytes, runOnce, totalOf } from "./measure.mjs";

const SHARDS = 16;
const LEAST_SECONDS = 60;
const SHOCKS = [1, 2, 3].map((points) => `up-${points}: { interest: +${points}% }`);
const PENSIONS = `valuation: pensions
products: [life-annuity]
bases: [sult]
policies: { columns: { amount: pension, m: 12 } }
results: [epv, sd]
scenarios: { ${SHOCKS.join(", ")} }
`;
const TERM = `valuation: term
products: [term]
bases: [sult]
date: 2025-12-31
age_basis: last
policies: { columns: { m: 1, elapsed: 0 } }
`;

/** Runs a command on one thread, and gives its CPU time in seconds as well. */
function withCpuTime(...args) {
  const [node, ...rest] = curtate(...args);
  const report = 'process.on("exit", () => console.error("\\ncpu:", JSON.stringify(process.cpuUsage())))';
  const ran = runOnce([node, "--import", `data:text/javascript,${encodeURIComponent(report)}`, ...rest]);
  const { user, system } = JSON.parse(/^cpu: (.*)$/m.exec(ran.stderr)[1]);
  return { ...ran, cpuSeconds: (user + system) / 1e6 };
}

/** Every policy is a 20-year term insurance at 40, so the total is known from the sum of the amounts. */
function writeParquetBook(rows, path) {
  const optional = (name, type, converted_type) => ({ name, type, converted_type, repetition_type: "OPTIONAL" });
  const columns = [
    [optional("id", "INT64"), (row) => BigInt(row)],
    [optional("birth_date", "INT32", "DATE"), (row) => new Date(Date.UTC(1985, 0, 1 + (row % 360)))],
    [optional("n", "INT32"), () => 20],
    [optional("amount", "DOUBLE"), (row) => 10_000 + ((row * 7919) % 1_000_003) / 4],
  ];
  const schema = [{ name: "root", num_children: columns.length }, ...columns.map(([element]) => element)];
  const file = new ParquetWriter({ writer: fileWriter(path), schema });
  let amounts = 0;
  for (let first = 0; first < rows; first += 500_000) {
    const columnData = columns.map(([{ name }, value]) => ({
      name,
      data: Array.from({ length: 500_000 }, (_, at) => value(first + at)),
    }));
    amounts += columnData[3].data.reduce((sum, amount) => sum + amount);
    file.write({ columnData, rowGroupSize: 500_000 });
  }
  file.finish();
  return amounts;
}

export const SCALE_OUT = {
  shards: {
    rounds: 1,
    measure({ scratch }) {
      const [valuation, book, parts] = ["pensions.yaml", "book.csv", "parts"].map((name) => join(scratch, name));
      writeFileSync(valuation, PENSIONS);
      const run = (...flags) => withCpuTime("run", valuation, "--policies", book, "--jobs", "1", "--json", ...flags);
      // The book grows until one run takes long enough.
      let whole;
      for (let rows = 20_000; !(whole?.cpuSeconds >= LEAST_SECONDS); ) {
        writePensions(rows, book);
        whole = run();
        rows = Math.ceil(rows * (whole.cpuSeconds < 4 ? 5 : (1.3 * LEAST_SECONDS) / whole.cpuSeconds));
      }
      const shards = Array.from({ length: SHARDS }, (_, at) => run("--shard", `${at + 1}/${SHARDS}`, "--parts", parts));
      const merged = withCpuTime("merge", parts, "--json");
      if (merged.stdout !== whole.stdout) throw new Error("The merged shards differ from one run.");
      const ours = [...shards, merged].reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0);
      const what = `CPU of 16 shards, times one run of ${JSON.parse(whole.stdout).rows} rows`;
      return [{ what, ours, yardstick: whole.cpuSeconds, figure: ours / whole.cpuSeconds, atMost: 1.2 }];
    },
  },

  parquet: {
    rounds: 1,
    measure({ scratch }) {
      const valuation = join(scratch, "term.yaml");
      writeFileSync(valuation, TERM);
      const [small, large] = [1_000_000, 5_000_000].map((rows) => {
        const book = join(scratch, `${rows}.parquet`);
        const amounts = writeParquetBook(rows, book);
        const command = curtate("run", valuation, "--policies", book, "--json");
        const ran = runOnce(command);
        // The Standard Ultimate Life Table prints the endowment, 0.38126, and the pure endowment, 0.36663.
        checkFigure("The total", totalOf(ran), amounts * (0.38126 - 0.36663), 0.00001 / 0.01463);
        checkFigure("The number of rows", JSON.parse(ran.stdout).rows, rows, 0);
        return { seconds: ran.seconds, megabytes: peakMegabytes(command) };
      });
      return [
        {
          what: "5,000,000 rows of Parquet, times 1,000,000",
          ours: large.seconds,
          yardstick: small.seconds,
          figure: large.seconds / small.seconds,
          atMost: 5.5,
        },
        { what: "its peak memory, times that of 1,000,000", figure: large.megabytes / small.megabytes, atMost: 1.25 },
        { what: "its peak memory, in MB", figure: large.megabytes, atMost: 300 },
      ];
    },
  },
};
