// npm run bench -- [WORKLOAD...] [--rounds N]. Exits with 1 if an answer is wrong or a target is missed.

import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ACCOUNT_WORKLOADS } from "./accounts.mjs";
import { ASSUMPTION_WORKLOADS } from "./assumptions.mjs";
import { DATA } from "./measure.mjs";
import { PATH_WORKLOADS } from "./paths.mjs";
import { REAL_BOOKS } from "./real-books.mjs";
import { SCALE_OUT } from "./scale-out.mjs";
import { TIME_IN_STATE_WORKLOADS } from "./time-in-state.mjs";
import { WORKLOADS as ONE_RUN } from "./workloads.mjs";

const WORKLOADS = {
  ...ONE_RUN,
  ...REAL_BOOKS,
  ...ASSUMPTION_WORKLOADS,
  ...ACCOUNT_WORKLOADS,
  ...TIME_IN_STATE_WORKLOADS,
  ...PATH_WORKLOADS,
  ...SCALE_OUT,
};

const { values, positionals } = parseArgs({ allowPositionals: true, options: { rounds: { type: "string" } } });
const known = Object.keys(WORKLOADS);
if (positionals.some((name) => !known.includes(name)) || !/^[1-9]\d*$/.test(values.rounds ?? "1")) {
  console.error(`Usage: npm run bench -- [${known.join("] [")}] [--rounds N]`);
  process.exit(2);
}

const seconds = (wall, cpu) =>
  wall === undefined ? "" : `${wall.toFixed(3)} s${cpu >= 0 ? ` (${cpu.toFixed(2)})` : ""}`;

function show(name, what, ours, yardstick, figure, verdict) {
  const figures = [ours, yardstick, figure].map((text) => text.padStart(17)).join("");
  console.log(`${name.padEnd(12)}${what.padEnd(78)}${figures}  ${verdict}`);
}

async function measure(name) {
  const workload = WORKLOADS[name];
  if (workload.needsData && !existsSync(DATA)) {
    console.log(`${name.padEnd(12)}skipped: its data is not in ${DATA}`);
    return;
  }
  const scratch = mkdtempSync(join(tmpdir(), "curtate-bench-"));
  try {
    const lines = await workload.measure({ rounds: Number(values.rounds ?? workload.rounds), scratch });
    for (const { what, ours, yardstick, cpu, figure, atMost, atLeast } of lines) {
      const holds = figure <= (atMost ?? Infinity) && figure >= (atLeast ?? 0);
      const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
      const verdict = (atMost ?? atLeast) === undefined ? "none" : `${target}: ${holds ? "met" : "MISSED"}`;
      show(name, what, seconds(ours, cpu?.[0]), seconds(yardstick, cpu?.[1]), figure.toFixed(2), verdict);
      if (!holds) process.exitCode = 1;
    }
  } catch (error) {
    console.log(`${name.padEnd(12)}FAILED: ${error.message}`);
    process.exitCode = 1;
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

console.log(`Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
show("workload", "", "curtate (CPU)", "yardstick (CPU)", "figure", "target");
for (const name of positionals.length > 0 ? positionals : known) await measure(name);
