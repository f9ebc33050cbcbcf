// A book of guarantees on economic paths. The yardstick is C that the compiler vectorises, on one core; curtate has all.
import { join } from "node:path";
import { checkFigure, curtate, DATA, peakMegabytes, runOnce, sideBySide, slower, totalOf } from "./measure.mjs";

const [POLICIES, PATHS] = [50_000, 1000];

export const PATH_WORKLOADS = {
  guarantees: {
    rounds: 3,
    needsData: true,
    measure({ rounds, scratch }) {
      const [whole, quarter] = [POLICIES, POLICIES / 4].map((policies) => {
        const folder = join(scratch, String(policies));
        runOnce([process.execPath, join(DATA, "guarantees/make.mjs"), folder, String(policies), String(PATHS)]);
        return folder;
      });
      const program = join(scratch, "baseline");
      runOnce(["cc", "-O3", "-march=native", "-o", program, join(DATA, "guarantees/baseline.c"), "-lm"]);
      const commandFor = (folder) => curtate("run", join(folder, "valuation.yaml"), "--json");
      const inputs = [join(DATA, "../conformance/tables/am92.csv"), join(whole, "paths.csv"), join(whole, "book.csv")];
      const [ours, c] = sideBySide([commandFor(whole), [program, ...inputs]], rounds);
      checkFigure("The guarantees' total", totalOf(ours), JSON.parse(c.stdout).epv);
      const [large, small] = [whole, quarter].map((folder) => peakMegabytes(commandFor(folder)));
      return [
        slower("50,000 policies on 1,000 paths, times C", ours, c, 2),
        { what: `peak memory, ${large.toFixed(0)} MB, over a quarter's`, figure: large / small, atMost: 1.25 },
      ];
    },
  },
};
