/** How a result grows with the number of lives: a mean or a variance, a standard deviation, or a premium. */
export type Scaling = "sum" | "root" | "per-life";

export function scalingOf(result: string): Scaling {
  return result.startsWith("premium.") ? "per-life" : /^(flows\.[^.]+\.)?sd$/.test(result) ? "root" : "sum";
}
