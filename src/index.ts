export * from "./browser.js";
export { loadBasis, loadProduct } from "./node/load.js";
