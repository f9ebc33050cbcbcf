// All that a generated pass calls, besides the expression language's own operations.
export { notFinite } from "../diagnostics/fault.js";
export { ObjectCache } from "../numerics/object-cache.js";
export { Piece } from "./piece.js";
export { RunningSums } from "./running-sums.js";
export { StayingHistory } from "./staying.js";
export {
  blameFlow,
  checkedEnd,
  checkedFrequency,
  checkedTime,
  checkWholePeriods,
  isNotFinite,
  refuseEarly,
  refusePast,
  refuseStiff,
} from "./terms.js";
