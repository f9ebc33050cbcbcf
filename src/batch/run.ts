import { learntBy } from "./cases.js";
import { engineFor } from "./engine.js";
import type { Job, Part, Task } from "./job.js";
import type { Plan } from "./plan.js";
import { Collector, type Receivers, type RunResult } from "./results.js";
import type { RowFormat } from "./row-encoder.js";

interface RunSetup extends Receivers {
  readonly helpers?: (job: Job, learnt: () => Float64Array[]) => Helpers;
}

/** Other threads, which take what tasks they have room for. This thread does the rest. */
export interface Helpers {
  /** `done` is the share of the run that came before this task. Gives nothing if they do not take it. */
  offer(task: Task, done: number | undefined): Promise<Part> | undefined;
  /** Lets their answers, and signals, in. */
  pause(): Promise<void>;
  close(): Promise<void>;
}

/** Bounds the memory held in parts that wait for an earlier one. Parts that hold only totals are far smaller. */
const MOST_PARTS_WAITING = 32;

interface Pending {
  readonly part: Promise<Part>;
  readonly done: number | undefined;
  settled: boolean;
}

export async function runPlan(plan: Plan, setup: RunSetup = {}): Promise<RunResult> {
  const { models, subject, groupBy, headings, size } = plan;
  const { sink, onRow, onReject, periodsPerYear } = setup;
  const formats: RowFormat[] = [...(sink ? [sink.format] : []), ...(onRow ? (["json"] as const) : [])];
  const job: Job = { models, subject, groupBy, headings, formats, periodsPerYear, keepsGoing: onReject !== undefined };
  const work = engineFor(job, plan.cases);
  const collector = new Collector(plan, job, setup);
  const helpers = setup.helpers?.(job, () => learntBy(plan.cases));
  const queue: Pending[] = [];
  let started = 0;
  const share = (): number | undefined => (size ? Math.min(1, started / size) : undefined);

  async function collect(mostWaiting: number): Promise<void> {
    while (queue.length > mostWaiting || queue[0]?.settled) {
      const [{ part, done }] = queue.splice(0, 1);
      collector.add(await part, done);
    }
  }
  try {
    for await (const task of plan.tasks()) {
      const before = share();
      started += "bytes" in task ? task.bytes.length : task.to - task.from;
      const part = helpers?.offer(task, before) ?? new Promise<Part>((resolve) => resolve(work(task)));
      const pending: Pending = { part, done: share(), settled: false };
      // A failure is met in its turn, so that the fault reported is the first in the file.
      const settle = (): void => {
        pending.settled = true;
      };
      part.then(settle, settle);
      queue.push(pending);
      await helpers?.pause();
      await collect(formats.length > 0 || plan.groupBy.length > 0 ? MOST_PARTS_WAITING : 8 * MOST_PARTS_WAITING);
    }
    await collect(0);
  } finally {
    await helpers?.close();
  }
  return collector.finish();
}
