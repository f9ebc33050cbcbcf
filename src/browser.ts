// What the package offers in Node and in a browser alike.

export { profit } from "./analyses/profit/profit.js";
export type { ProfitOptions, ProfitTest } from "./analyses/profit/result.js";
export { project } from "./analyses/projection/project.js";
export type { Projection, ProjectOptions } from "./analyses/projection/result.js";
export type { Basis } from "./basis/basis.js";
export type { Diagnostic } from "./diagnostics/diagnostic.js";
export { CurtateError } from "./diagnostics/error.js";
export type { Product } from "./product/product.js";
export { type ParseOptions, parseBasis, parseProduct } from "./valuation/parse-documents.js";
export type { Result, ValueOptions } from "./valuation/result.js";
export { value } from "./valuation/value.js";
