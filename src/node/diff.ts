import type { RunHooks, RunResult } from "../batch/collector.js";
import { compareRows, compareTotals, type RowComparison, type TotalChange } from "../batch/diff/compare.js";
import { isWithin, type Tolerance } from "../batch/diff/figure-changes.js";
import { checkPolicyCount } from "../batch/diff/limit.js";
import { MOST_KEYS, PairedRows, refuseTooMany, type Side } from "../batch/diff/paired-rows.js";
import type { ValuationFiles } from "../batch/files.js";
import type { Plan } from "../batch/plan.js";
import { type Diagnostic, distinct, fault, warning } from "../diagnostics/diagnostic.js";
import { CurtateError } from "../diagnostics/error.js";
import { type FileChange, FilesRead, textHashOf } from "./git/files-read.js";
import { openRevision, type Revision } from "./git/revision.js";
import { RevisionFiles } from "./git/revision-files.js";
import { type PreparedRun, prepareRun } from "./run/run.js";
import { valuationDisk } from "./valuation-files.js";

interface DiffOptions extends Pick<RunHooks, "onProgress"> {
  /** A git revision. */
  readonly against: string;
  /** How many rows to list of each kind. */
  readonly most: number;
  readonly tolerance?: Tolerance;
  /** In place of the valuation's own policy file or grid. */
  readonly policies?: string;
  readonly jobs?: number;
}

/** What the working tree has done to a valuation's figures since a revision. */
export interface Diff {
  readonly valuation: string;
  readonly against: { readonly revision: string; readonly commit: string };
  readonly changed: boolean;
  /** With a tolerance. */
  readonly passed?: boolean;
  readonly tolerance?: Tolerance;
  /** The files that the valuation reads, on either side, and that differ. */
  readonly files: readonly FileChange[];
  readonly totals: readonly TotalChange[];
  /** Null where the rows of the two sides cannot be matched. */
  readonly rows: RowComparison | null;
  /** What limits the comparison. */
  readonly notes: readonly Diagnostic[];
  /** Those of the working tree's run. */
  readonly warnings: readonly Diagnostic[];
}

/** Values the working tree and a revision, and changes neither. */
export async function diffValuation(path: string, options: DiffOptions): Promise<Diff> {
  const { policies, jobs, tolerance, onProgress } = options;
  const [readNow, readThen] = [new FilesRead(), new FilesRead()];
  const now = await prepareRun(path, { policies, jobs }, { files: readNow.watch(valuationDisk) });
  const revision = await openRevision(options.against, path);
  const files = new RevisionFiles(revision);
  const isNew = (await revision.find(path))?.kind !== "file";
  const then = isNew
    ? undefined
    : await at(revision, () => prepareRun(path, { policies, jobs }, { files: readThen.watch(files) }));
  const plans = then ? [now.plan, then.plan] : [now.plan];
  if (plans.some(({ subject, size = 0 }) => subject.kind === "grid" && size > MOST_KEYS)) refuseTooMany();

  const results = [...new Set(plans.flatMap(({ models }) => models.results))];
  const shared = results.filter((result) => plans.every(({ models }) => models.results.includes(result)));
  const contentNow = await contentOf(now.plan, valuationDisk);
  const contentThen = then && (await at(revision, () => contentOf(then.plan, files)));
  if (now.plan.subject.kind === "book") readNow.note(now.plan.subject.file, contentNow);
  if (then?.plan.subject.kind === "book") readThen.note(then.plan.subject.file, contentThen ?? "");
  const isSameBook =
    contentNow === contentThen && now.plan.valuation.policies.sheet === then?.plan.valuation.policies.sheet;
  const unmatched = then && whyUnmatched(now.plan, then.plan, isSameBook);
  if (!unmatched) for (const plan of plans) await checkPolicyCount(plan);
  const paired = unmatched ? undefined : new PairedRows(results, labelOf(now.plan));
  const run = ({ plan: { subject }, start }: PreparedRun, side: Side): Promise<RunResult> => {
    const axes = subject.kind === "grid" ? subject.axes.map(({ name }) => name) : [];
    return start({ onRow: paired?.reader(side, axes), onProgress });
  };
  const after = await run(now, "after");
  const before = then && (await at(revision, () => run(then, "before")));

  const totals = compareTotals(before?.totals ?? [], after.totals, results);
  const rows = paired ? compareRows(paired, shared, options) : null;
  const lone = rows ? rows.added.count + rows.removed.count : 0;
  const notes = [
    isNew && warning("new-valuation", `\`${path}\` is not in ${revision.name}, so all its rows are new.`),
    ...revision.warnings,
    ...files.warnings,
    then && renamedBasis(then.plan, now.plan),
    unmatched,
    paired?.repeated && repeatedKeys(paired.repeated),
  ];
  return {
    valuation: now.plan.valuation.name,
    against: { revision: revision.name, commit: revision.commit },
    changed: totals.length + lone + (rows?.moved.count ?? 0) > 0,
    ...(tolerance && {
      passed: rows?.beyond === 0 && lone === 0 && totals.every((move) => isWithin(move, tolerance)),
      tolerance,
    }),
    files: readNow.changesFrom(readThen),
    totals,
    rows,
    notes: distinct(notes.filter((note) => typeof note === "object")),
    warnings: after.warnings,
  };
}

/** Says of a fault that it is the revision's, since its line may look quite different now. */
async function at<Value>({ name }: Revision, step: () => Promise<Value>): Promise<Value> {
  try {
    return await step();
  } catch (error) {
    if (!(error instanceof CurtateError)) throw error;
    const faults = error.diagnostics.map((each) => ({ ...each, file: each.file && `${name}:${each.file}` }));
    const message = `The valuation fails as it was at ${name}, so there is nothing to compare with.`;
    throw new CurtateError([...faults, fault("bad-revision", message, "Choose another revision with --against.")]);
  }
}

function labelOf({ subject }: Plan): "id" | "line" | undefined {
  return subject.kind === "grid" ? undefined : subject.id === undefined ? "line" : "id";
}

/** A line number stands for a policy only while the file is the same. */
function whyUnmatched(now: Plan, then: Plan, isSameBook: boolean): Diagnostic | undefined {
  const labels = [labelOf(now), labelOf(then)];
  const unmatched = (reason: string, hint?: string): Diagnostic =>
    warning("unmatched-rows", `Only the totals are compared: ${reason}.`, hint);
  if (labels[0] === labels[1] && labels[0] !== "line") return undefined;
  if (labels.includes(undefined)) return unmatched("one side is a grid, and the other a policy file");
  const hint = "Give each policy an `id`, or name its column with `columns: { id: HEADING }`.";
  if (labels.includes("id")) return unmatched("the policies have ids on one side only", hint);
  return isSameBook ? undefined : unmatched("the policy file has changed, and its rows have no ids", hint);
}

async function contentOf({ subject }: Plan, files: ValuationFiles): Promise<string> {
  return subject.kind === "book" ? textHashOf(await files.open(subject.file)) : "";
}

function renamedBasis(then: Plan, now: Plan): Diagnostic | undefined {
  const [before, after] = [then, now].map(({ models }) => models.bases.map(({ name }) => name));
  const gone = before.find((name) => !after.includes(name));
  const come = after.find((name) => !before.includes(name));
  if (gone === undefined || come === undefined) return undefined;
  const message = `The basis \`${gone}\` has gone and \`${come}\` has come. Rows are matched by its name, so no moves are shown between them.`;
  return warning("renamed-basis", message, "Keep the name while you review the change, and rename it afterwards.");
}

function repeatedKeys(key: Readonly<Record<string, string | number>>): Diagnostic {
  const shown = Object.entries(key).map(([name, value]) => `${name} ${JSON.stringify(value)}`);
  const message = `Several rows have ${shown.join(", ")}. Rows that cannot be told apart are added up, and compared as one.`;
  return warning("repeated-rows", message, "id" in key ? "Give each policy an id of its own." : undefined);
}
