import { createHash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import { Collector } from "../../batch/collector.js";
import type { Part } from "../../batch/job.js";
import type { PlanOutline } from "../../batch/plan.js";
import { refuse } from "../../diagnostics/error.js";
import { Audit } from "../audit.js";
import { writeResults } from "../run/outputs.js";
import type { PreparedRun } from "../run/run.js";
import { checkRunOptions, type RunOptions } from "../run/run-options.js";
import { formatOf } from "../run/table-file.js";
import { checkAgain, gatherParts } from "./gather.js";
import { type PartFile, type PartLabel, recordsOf } from "./part-file.js";

/** Checks a folder of shards' files. `start` then does with their parts just what a run does with its own. */
export function prepareMerge(folder: string, asked: RunOptions): PreparedRun<PlanOutline> {
  checkRunOptions(asked);
  const files = gatherParts(folder);
  const { label } = files[0];
  checkHeld(asked, label);
  const records = (file: PartFile): Generator<unknown> => recordsOf(file, (path) => checkAgain(path, label));
  const [first] = records(files[0]);
  const plan = first as PlanOutline;
  const options = { ...asked, periodsPerYear: asked.cashflows === undefined ? undefined : label.needs.periodsPerYear };
  const audit = new Audit(options.manifest === undefined ? undefined : () => createHash("sha256"));
  for (const input of label.inputs) audit.note(input.file, input);
  for (const { path } of files) audit.note(path, undefined);

  return {
    plan,
    start: (hooks) =>
      writeResults({ plan, audit, node: label.node }, { ...options, ...hooks }, async (receivers) => {
        const collector = new Collector(plan, label.needs.formats, receivers);
        for (const [at, file] of files.entries()) {
          const parts = records(file);
          if (at === 0) parts.next();
          for (const part of parts) {
            collector.add(part as Part, at / files.length);
            // Lets the event loop handle a signal.
            await setImmediate();
          }
        }
        return collector.finish();
      }),
  };
}

/** Refuses an output for which the shards kept nothing. */
function checkHeld({ out, cashflows, periodsPerYear, manifest }: RunOptions, { needs, flags }: PartLabel): void {
  const lacks = (what: string, given: string): never =>
    refuse(
      "not-in-parts",
      `The parts do not hold ${what}.`,
      `Run the shards again with ${given}, or merge without it.`,
    );
  if (out !== undefined && !needs.formats.includes(formatOf(out)))
    lacks(`the rows as ${formatOf(out)}`, `--out ${out}`);
  if (cashflows !== undefined && needs.periodsPerYear === undefined) lacks("cash flows", "--cashflows");
  if (periodsPerYear !== undefined && periodsPerYear !== needs.periodsPerYear) lacks("that period", "this --period");
  if (manifest !== undefined && (flags.basis ?? flags.interest ?? flags.mortality) !== undefined) {
    const message = "A manifest records a valuation as its files give it, but the shards had a basis from flags.";
    refuse("bad-option", message, "Put the basis in the valuation file.");
  }
}
