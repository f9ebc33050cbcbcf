export type { RunResult } from "./batch/run.js";
export * from "./browser.js";
export { loadBasis, loadProduct } from "./node/load.js";
export { type RunOptions, run } from "./node/run/run.js";
