// A book's standard deviation, against the plain run of the same book.
import { datedBook, times } from "./assumptions.mjs";
import { checkFigure, sideBySide } from "./measure.mjs";

export const VARIANCE_WORKLOADS = {
  "dated-sd": {
    rounds: 1,
    needsData: true,
    measure({ rounds, scratch }) {
      const command = datedBook(scratch);
      const [ours, plain] = sideBySide([command("sd", { results: ["epv", "sd"] }), command("plain")], rounds);
      const [total, expected] = [ours, plain].map(({ stdout }) => JSON.parse(stdout).totals[0].epv);
      checkFigure("The total beside its standard deviation", total, expected);
      return [times("1,000,000 dated policies with `sd`, times the plain run", ours, plain, 5)];
    },
  },
};
