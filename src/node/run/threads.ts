import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";

const DEFAULT_MOST_THREADS = 8;
const MOST_THREADS = 64;

/** How many threads a run may use, the main one included. */
export function threadCount(jobs: number | undefined): number {
  const allowed = (): number => Math.min(availableParallelism(), Math.ceil(cpuQuota()), DEFAULT_MOST_THREADS);
  return Math.min(jobs ?? allowed(), MOST_THREADS);
}

/**
 * The cores' worth of time that Linux's control groups allow this process, as a container's limit does; or Infinity.
 * `availableParallelism` ignores it on Node 20. A group is also bound by every group above it.
 */
export function cpuQuota(root = ""): number {
  const read = (path: string): string => {
    try {
      return readFileSync(root + path, "utf8");
    } catch {
      return "";
    }
  };
  const limits = read("/proc/self/cgroup")
    .split("\n")
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
      if (controllers === "") return foldersUp("/sys/fs/cgroup", path).map((folder) => read(`${folder}/cpu.max`));
      if (!controllers?.split(",").includes("cpu")) return [];
      return ["cpu", controllers]
        .flatMap((mount) => foldersUp(`/sys/fs/cgroup/${mount}`, path))
        .map((folder) => `${read(`${folder}/cpu.cfs_quota_us`)} ${read(`${folder}/cpu.cfs_period_us`)}`);
    });
  // Each is a quota and its period. The quota is `max` or -1 where there is no limit.
  const cores = limits.map((limit) => limit.trim().split(/\s+/).map(Number)).map(([quota, period]) => quota / period);
  return Math.min(...cores.filter((count) => count > 0));
}

/** A container sees its own group at the mount point, while /proc may still give the host's path. */
function foldersUp(mount: string, path: string): string[] {
  const names = path.split("/").filter(Boolean);
  return Array.from({ length: names.length + 1 }, (_, depth) => [mount, ...names.slice(0, depth)].join("/"));
}
