import { statSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { isFolder } from "../disk.js";
import { type CheckReport, checkPaths, yamlFilesIn } from "./check.js";

/** Polling works on network drives and through editors that save by renaming, where change events do not. */
const POLL_MS = 300;

/** A report now, and another whenever a document appears or a file that the last one looked for changes. */
export async function* watchPaths(paths: readonly string[]): AsyncGenerator<CheckReport> {
  for (;;) {
    const started = Date.now();
    const report = await checkPaths(paths);
    const files = report.sought;
    const checked = stateOf(paths, files);
    const savedMeanwhile = files.some((path) => modified(path) >= started && modified(path) <= Date.now());
    yield report;
    do await pause(POLL_MS);
    while (!savedMeanwhile && stateOf(paths, files) === checked);
  }
}

function stateOf(paths: readonly string[], files: readonly string[]): string {
  try {
    return [...paths.filter(isFolder).flatMap(yamlFilesIn), ...files.map(modified)].join("\n");
  } catch {
    return "unreadable";
  }
}

export function modified(path: string): number {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return 0;
  }
}
