import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** The workloads, yardsticks and third-party tables, which are kept outside the repository. */
export const DATA = process.env.CURTATE_BENCH_DATA ?? here("../../shared/bench");

export const curtate = (...args) => [process.execPath, here("../dist/cli.js"), ...args];

/** Runs a whole process, and gives its wall time in seconds and what it printed. */
export function runOnce([program, ...args]) {
  const began = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: "utf8" });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(`${[program, ...args].join(" ")} failed: ${error?.message ?? stderr}`);
  return { seconds, stdout, stderr };
}

/** The median time of each command. They take turns, so that a change in the machine's load falls on all alike. */
export function sideBySide(commands, rounds) {
  const runs = Array.from({ length: rounds }, () => commands.map(runOnce));
  return commands.map((_, at) => runs.map((round) => round[at]).sort((a, b) => a.seconds - b.seconds)[rounds >> 1]);
}

/** The peak resident memory of a Node command, its threads included, in megabytes. */
export function peakMegabytes([node, ...args]) {
  const { stderr } = runOnce([node, "--import", new URL("peak-memory.mjs", import.meta.url).href, ...args]);
  return (Number(/peak kilobytes: (\d+)/.exec(stderr)[1]) * 1024) / 1e6;
}

/** The sum of the totals that `curtate run --json` printed. */
export function totalOf({ stdout }) {
  return JSON.parse(stdout).totals.reduce((sum, { epv }) => sum + epv, 0);
}

export function checkFigure(what, figure, expected, tolerance = 1e-9) {
  if (Math.abs(figure - expected) <= tolerance * Math.abs(expected)) return;
  throw new Error(`${what} is ${figure}, not ${expected} to within ${tolerance} of itself.`);
}
