import type { Approximator } from "../../model/model.js";
import type { Approximation } from "../result.js";
import { ACCELERATION } from "./acceleration.js";
import { type Woolhouse, woolhouse } from "./woolhouse.js";

export function isWoolhouse(approximation: Approximation | undefined): approximation is Woolhouse {
  return approximation?.startsWith("woolhouse") ?? false;
}

export function approximatorFor(approximation: Approximation | undefined): Approximator {
  if (isWoolhouse(approximation)) return woolhouse(approximation);
  return approximation === "claims-acceleration" ? ACCELERATION : { uniform: approximation === "udd" };
}
