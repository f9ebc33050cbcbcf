export type { RunResult } from "./batch/collector.js";
export * from "./browser.js";
export { loadBasis, loadProduct } from "./node/load.js";
export { type RunOptions, run } from "./node/run/run.js";
