import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** The workloads, yardsticks and third-party tables, which are kept outside the repository. */
export const DATA = process.env.CURTATE_BENCH_DATA ?? here("../../shared/bench");

export const curtate = (...args) => [process.execPath, here("../dist/cli.js"), ...args];

const RELEASE = "97c401f";

/** The released command, which is built once in the system's temporary folder. */
export function released(...args) {
  const folder = join(tmpdir(), `curtate-release-${RELEASE}`);
  if (!existsSync(join(folder, "dist/cli.js"))) {
    mkdirSync(folder, { recursive: true });
    runOnce([
      "sh",
      "-c",
      'git -C "$0" archive "$1" | tar -x -C "$2" && cd "$2" && npm ci',
      here(".."),
      RELEASE,
      folder,
    ]);
  }
  return [process.execPath, join(folder, "dist/cli.js"), ...args];
}

/** Writes one of the yardsticks' seeded books, and gives its path. */
export function sharedBook(kind, rows, folder) {
  const file = join(folder, `${kind}-${rows}.csv`);
  runOnce([process.execPath, join(DATA, "make-book.mjs"), kind, String(rows), file]);
  return file;
}

/** The CPU time of the processes that have been run so far, in seconds, where the system tells it. */
function childrenSeconds() {
  if (!existsSync("/proc/self/stat")) return Number.NaN;
  const [user, system] = readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ").slice(13, 15);
  return (Number(user) + Number(system)) / 100;
}

/** Runs a whole process, and gives its wall and CPU times in seconds and what it printed. */
export function runOnce([program, ...args]) {
  const [began, used] = [performance.now(), childrenSeconds()];
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: "utf8" });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(`${[program, ...args].join(" ")} failed: ${error?.message ?? stderr}`);
  return { seconds, cpu: childrenSeconds() - used, stdout, stderr };
}

export const printed = ({ stdout }) => JSON.parse(stdout);

/** A line of results: how many times as long our run took as the yardstick's. */
export function slower(what, ours, yardstick, atMost) {
  const cpu = [ours.cpu, yardstick.cpu];
  return {
    what,
    ours: ours.seconds,
    yardstick: yardstick.seconds,
    cpu,
    figure: ours.seconds / yardstick.seconds,
    atMost,
  };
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
