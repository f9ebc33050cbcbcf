import { BLOCK } from "../valuation/valuer.js";

/** A thread handles signals only between blocks, so no block should take much longer than this. */
const TARGET_MS = 40;

/** How many policies to value at once: as many as a valuer takes, or fewer where they prove slow. */
export class BlockSize {
  policies = 1;

  /** Notes that `valued` policies have taken the time since `began`. */
  adjust(valued: number, began: number): void {
    const affordable = Math.floor((valued * TARGET_MS) / (performance.now() - began));
    this.policies = Math.max(1, Math.min(BLOCK, 4 * this.policies, affordable));
  }
}
