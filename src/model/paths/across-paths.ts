// A unit's mean on n equally likely paths is (1 / n) Σ its mean on each path.
import { type Economy, NO_PATH } from "../../basis/paths/economy.js";
import { isOnPaths, labelOf, type Paths } from "../../basis/paths/paths.js";
import { PATH } from "../../compiler/slots.js";
import { CurtateError } from "../../diagnostics/error.js";
import { backticked } from "../../diagnostics/words.js";
import { ObjectCache } from "../../numerics/object-cache.js";
import { meanOver } from "../../numerics/sum.js";
import { PolicySlots } from "../../runtime/policy-slots.js";
import type { Model } from "../model.js";
import { Lanes } from "./lanes.js";

/** About how many means, of one unit on one path, are kept for shapes that come again. */
const MEANS_KEPT = 1 << 21;
/** With fewer paths, writing a policy's records takes longer than the lanes save. */
const FEWEST_FOR_LANES = 4;
/** The lanes and the JavaScript pass differ by rounding alone, which is far less than this share of a mean. */
const AGREEMENT = 1e-10;

/**
 * A model on each of its basis's paths in turn. A policy whose PATH slot is NaN stands for the mean over them all. With
 * a path in that slot, and the same path current in the economy, the model is that of a plain basis.
 */
export class AcrossPaths {
  readonly paths: Paths;
  /** Whether the product reads nothing that differs between paths. */
  readonly isCertain: boolean;
  private readonly model: Model;
  private readonly economy: Economy;
  private readonly kept: ObjectCache<Float64Array>;
  private readonly lastShape: PolicySlots;
  private lastMeans: Float64Array | undefined;
  private readonly overPaths: Float64Array;
  /** They are compiled for the first policy. */
  private lanes: [Lanes | undefined] | undefined;
  /** How many policies the lanes have valued, and how many the JavaScript pass has. */
  readonly valued = { byLanes: 0, byPass: 0 };

  constructor(model: Model, economy: Economy) {
    const { program, assumptions, shape } = model;
    const size = program.units.length * economy.paths.count;
    this.model = model;
    this.economy = economy;
    this.paths = economy.paths;
    this.lastShape = new PolicySlots(shape);
    this.overPaths = new Float64Array(program.units.length);
    this.isCertain =
      !isOnPaths(assumptions.interest) &&
      !assumptions.indices.some(({ name, growth }) => program.series?.includes(name) && isOnPaths(growth));
    this.kept = new ObjectCache(shape, Math.ceil(MEANS_KEPT / Math.max(size, 128)), (p, spare) =>
      this.find(p, spare ?? new Float64Array(size)),
    );
  }

  /** The units' means, by unit and then by path. They hold until the next call. */
  unitMeans(p: Float64Array): Float64Array {
    // The cache would take one policy's repeated reads for hits, and grow for a book in which no two are alike.
    if (this.lastShape.changesTo(p)) this.lastMeans = undefined;
    this.lastMeans ??= this.kept.get(p);
    return this.lastMeans;
  }

  /** Each unit's mean over the paths. They hold until the next call. */
  meansOf(p: Float64Array): Float64Array {
    const { count } = this.paths;
    const means = this.unitMeans(p);
    const { overPaths } = this;
    for (let unit = 0; unit < overPaths.length; unit++)
      overPaths[unit] = meanOver(means.subarray(unit * count, (unit + 1) * count));
    return overPaths;
  }

  /** Works something out on one path. A fault names that path. */
  on<Value>(path: number, p: Float64Array, compute: () => Value): Value {
    this.economy.path = p[PATH] = path;
    try {
      return compute();
    } catch (error) {
      throw path > 0 ? this.naming(path, error) : error;
    } finally {
      this.economy.path = NO_PATH;
      p[PATH] = Number.NaN;
    }
  }

  /** Visits every path, or only the first where all are alike. `share` is the probability that each visit stands for. */
  each(p: Float64Array, visit: (share: number) => void): void {
    const count = this.isCertain ? 1 : this.paths.count;
    for (let path = 0; path < count; path++) this.on(path, p, () => visit(1 / count));
  }

  /** The mean over the paths of each of some figures. Those that a path's list lacks are 0. */
  average(p: Float64Array, figuresOf: () => ArrayLike<number>): number[] {
    const means: number[] = [];
    this.each(p, (share) => {
      const figures = figuresOf();
      for (let at = 0; at < figures.length; at++) means[at] = (means[at] ?? 0) + share * figures[at];
    });
    return means;
  }

  private find(p: Float64Array, into: Float64Array): Float64Array {
    const { count } = this.paths;
    const isByLanes = count >= FEWEST_FOR_LANES && !this.isCertain && this.findByLanes(p, into);
    this.valued[isByLanes ? "byLanes" : "byPass"]++;
    if (isByLanes) return into;
    this.each(p, () => {
      const means = this.model.findMeans(p);
      for (let unit = 0; unit < means.length; unit++) {
        if (this.isCertain) into.fill(means[unit], unit * count, (unit + 1) * count);
        else into[unit * count + p[PATH]] = means[unit];
      }
    });
    return into;
  }

  /** The ordinary pass values the first path too. That gives the policy's errors and warnings, and checks the lanes. */
  private findByLanes(p: Float64Array, into: Float64Array): boolean {
    this.lanes ??= [Lanes.of(this.model, this.economy)];
    const [lanes] = this.lanes;
    if (!lanes) return false;
    const first = this.on(0, p, () => this.model.findMeans(p));
    const agrees = (mean: number, unit: number): boolean =>
      Math.abs(mean - into[unit * this.paths.count]) <= AGREEMENT * Math.abs(mean);
    return lanes.find(p, into) && first.every(agrees);
  }

  /** Names the path in an error. The first path gave none, so the error is particular to this one. */
  private naming(path: number, error: unknown): unknown {
    if (!(error instanceof CurtateError)) return error;
    const prefix = `On the path ${backticked(labelOf(this.paths, path))}: `;
    const named = error.diagnostics.map((each) =>
      each.message.startsWith(prefix) ? each : { ...each, message: prefix + each.message },
    );
    return new CurtateError(named);
  }
}
