import { join } from "node:path";
import { expect, test } from "vitest";
import { runPlan } from "../../src/batch/run.js";
import { loadValuation } from "../../src/node/run/load-valuation.js";
import { Pool } from "../../src/node/run/pool.js";
import { folderWith, ROOT } from "../cli/curtate.js";
import { MODELS, valuationText } from "./fixtures.js";

const WORKER = join(ROOT, "dist", "worker.js");

function bookText(rows, spoil = (row) => row) {
  const row = (at) => `Pé${at},${40 + (at % 2)},${(((at * 7919) % 10_007) * 1.37).toFixed(2)},"R\n${at % 7}"`;
  return ["id,age,sum_assured,region", ...Array.from({ length: rows }, (_, at) => spoil(row(at), at))].join("\n");
}

const BOOK = "policies: { file: book.csv }\nresults: [epv, sd]\ngroup_by: region\nscenarios: { up: { interest: 1% } }";

/** Holds the main thread back until a worker takes a task, so that the work is really shared. */
async function runShared(folder, workers, { script = WORKER, ...hooks } = {}) {
  const plan = await loadValuation(join(folder, "valuation.yaml"));
  const written = [];
  let taken = 0;
  const share = () => {
    const pool = new Pool(script, () => workers);
    pool.start();
    const offer = (task, done) => {
      const part = pool.offer(task, done);
      if (part) taken++;
      return part;
    };
    const pause = () => (workers > 0 && taken === 0 ? new Promise((done) => setTimeout(done, 500)) : pool.pause());
    return { begin: (job, caches) => pool.begin(job, caches), offer, pause, close: () => pool.close() };
  };
  const sink = { format: "csv", write: (bytes) => written.push(bytes) };
  const result = await runPlan(plan, { workers: share(), sink, periodsPerYear: 1, ...hooks });
  return { taken, result, text: Buffer.concat(written).toString() };
}

const folderFor = (body, files) => folderWith({ ...MODELS, "valuation.yaml": valuationText(body), ...files });

test.each([
  ["book", BOOK],
  ["grid", "grid: { age: [40, 41], sum_assured: { from: 0.1, to: 5000, step: 0.1 } }\ngroup_by: age"],
])("a %s gives the same bits and bytes on any number of threads", async (_, body) => {
  const folder = folderFor(body, {
    "book.csv": bookText(40_000, (row, at) => (at % 999 ? row : `${row},x`.replace("\n", ""))),
  });
  const runs = [];
  for (const workers of [0, 1, 3]) {
    const rejects = [];
    const { taken, result, text } = await runShared(folder, workers, { onReject: (reject) => rejects.push(reject) });
    expect(taken > 0).toBe(workers > 0);
    runs.push(JSON.stringify([result, rejects]) + text);
  }
  expect(runs.map((each) => each === runs[0])).toEqual([true, true, true]);
});

test("a fault in a worker's task is reported as it would be on one thread", async () => {
  const folder = folderFor("grid: { n: [1, 0], sum_assured: { from: 1, to: 50_000 }, age: 40 }", {});
  const messages = [];
  for (const workers of [0, 2]) messages.push(await runShared(folder, workers).catch(({ message }) => message));
  expect(messages[0]).toContain("at n = 0, sum_assured = 1, age = 40");
  expect(messages[1]).toBe(messages[0]);
});

test.each([
  ["process.exit(3)", "it ended with code 3"],
  ['throw new Error("out of memory")', "out of memory"],
])("a worker that does %s fails the run", async (death, reason) => {
  const script = `import { parentPort } from "node:worker_threads";
parentPort.on("message", () => { ${death}; });
parentPort.postMessage({ kind: "ready" });`;
  const folder = folderFor(BOOK, { "book.csv": bookText(40_000), "dies.mjs": script });
  await expect(runShared(folder, 1, { script: join(folder, "dies.mjs") })).rejects.toThrow(
    `A worker thread stopped before the run was over: ${reason}.`,
  );
});

test("a small run starts no worker", async () => {
  const plan = await loadValuation(join(folderFor(BOOK, { "book.csv": bookText(300) }), "valuation.yaml"));
  let started = 0;
  const count = () => started++;
  process.on("worker", count);
  await runPlan(plan, { workers: new Pool(WORKER, () => 4) });
  process.off("worker", count);
  expect(started).toBe(0);
});
