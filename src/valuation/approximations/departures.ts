import type { Departure } from "../means/model.js";
import type { Approximation } from "../result.js";
import { acceleratedSchedule } from "./acceleration.js";
import { type Woolhouse, woolhouseSchedule } from "./woolhouse.js";

export function isWoolhouse(approximation: Approximation | undefined): approximation is Woolhouse {
  return approximation?.startsWith("woolhouse") ?? false;
}

export function departureFor(approximation: Approximation | undefined): Departure {
  if (isWoolhouse(approximation)) return { schedule: (...args) => woolhouseSchedule(approximation, ...args) };
  return approximation === "claims-acceleration"
    ? { schedule: acceleratedSchedule }
    : { uniform: approximation === "udd" };
}
