export type { RunResult } from "./batch/results.js";
export * from "./browser.js";
export { loadBasis, loadProduct } from "./node/load.js";
export { type RunOptions, run } from "./node/run/run.js";
