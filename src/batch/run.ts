// Runs a plan. Its tasks are shared between this thread and any workers, and their parts are collected in order, so the
// result does not depend on the number of threads.
import type { Chunk } from "../formats/rows/chunks.js";
import { type Case, cacheContents } from "./cases.js";
import { Collector, needsOf, type Receivers, type RunResult } from "./collector.js";
import { GridRunner } from "./grid-runner.js";
import { extentOf, type GridStretch, type Job, type Needs, type Part, type RunningTask, type Task } from "./job.js";
import { PartBuilder } from "./part-builder.js";
import type { Plan } from "./plan.js";
import { BookRunner } from "./policies/book-runner.js";

/** Other threads, which take the tasks that they have room for. This thread does the rest. */
export interface Workers {
  /** `caches` gives what this thread's valuers have worked out, for a worker to start from. */
  begin(job: Job, caches: () => Float64Array[]): void;
  /** `done` is the share of the work that came before this task. Gives nothing if no worker takes it. */
  offer(task: Task, done: number | undefined): Promise<Part> | undefined;
  /** Lets the event loop deliver their answers, and signals. */
  pause(): Promise<void>;
  close(): Promise<void>;
}

/** Bounds the memory held in parts that wait for an earlier one. Parts that hold only totals are far smaller. */
const MOST_PARTS_WAITING = 32;
/** This thread works for about this long between pauses. */
const SLICE_MS = 20;

/** Values a whole plan. */
export async function runPlan(plan: Plan, setup: Receivers & { readonly workers?: Workers } = {}): Promise<RunResult> {
  const needs = needsOf(setup);
  const collector = new Collector(plan, needs.formats, setup);
  await runTasks(plan, needs, (part, done) => collector.add(part, done), setup.workers);
  return collector.finish();
}

/** Does a plan's tasks, and gives `receive` their parts in order, each with the share of the work then done. */
export async function runTasks(
  plan: Plan,
  needs: Needs,
  receive: (part: Part, done: number | undefined) => void,
  workers?: Workers,
): Promise<void> {
  const { models, subject, groupBy, headings, size } = plan;
  const job: Job = { models, subject, groupBy, headings, ...needs };
  const mostWaiting = needs.formats.length > 0 || groupBy.length > 0 ? MOST_PARTS_WAITING : 8 * MOST_PARTS_WAITING;
  const queue: { readonly part: Promise<Part>; readonly done: number | undefined; settled: boolean }[] = [];
  let started = 0;
  const share = (): number | undefined => (size ? Math.min(1, started / size) : undefined);

  /** A failed task waits in the queue like any other, so that the fault reported is the first in the file. */
  function enqueue(part: Promise<Part>): void {
    const pending = { part, done: share(), settled: false };
    const settle = (): void => {
      pending.settled = true;
    };
    part.then(settle, settle);
    queue.push(pending);
  }

  async function advance(own: OwnThread): Promise<void> {
    if (own.isBusy) own.work();
    else await queue[0].part;
    await workers?.pause();
    while (queue[0]?.settled) {
      const [{ part, done }] = queue.splice(0, 1);
      receive(await part, done);
    }
  }

  async function* tasks(): AsyncGenerator<Task> {
    try {
      yield* plan.tasks();
    } catch (error) {
      enqueue(Promise.reject(error));
    }
  }

  try {
    workers?.begin(job, () => cacheContents(plan.cases));
    const own = new OwnThread(taskRunnerFor(job, plan.cases));
    const place = (task: Task): Promise<Part> | undefined =>
      queue.length > mostWaiting ? undefined : own.isBusy ? workers?.offer(task, share()) : own.take(task);
    for await (const task of tasks()) {
      let part = place(task);
      for (; part === undefined; part = place(task)) await advance(own);
      started += extentOf(task);
      enqueue(part);
    }
    while (queue.length > 0) await advance(own);
  } finally {
    await workers?.close();
  }
}

/**
 * Does one task at a time on this thread, in slices. Between slices the thread hands out other tasks and handles
 * signals.
 */
class OwnThread {
  private current: { readonly steps: RunningTask; resolve(part: Part): void; reject(error: unknown): void } | undefined;
  /** A chunk's own bytes are overwritten when the next is read. */
  private bytes = new Uint8Array(0);

  constructor(private readonly runTask: (task: Task) => RunningTask) {}

  get isBusy(): boolean {
    return this.current !== undefined;
  }

  take(task: Task): Promise<Part> {
    const steps = this.runTask("bytes" in task ? { ...task, bytes: this.copy(task.bytes) } : task);
    return new Promise((resolve, reject) => {
      this.current = { steps, resolve, reject };
    });
  }

  work(): void {
    const { current } = this;
    if (current === undefined) return;
    const until = performance.now() + SLICE_MS;
    try {
      let step = current.steps.next();
      while (!step.done && performance.now() < until) step = current.steps.next();
      if (!step.done) return;
      current.resolve(step.value);
    } catch (error) {
      current.reject(error);
    }
    this.current = undefined;
  }

  private copy(bytes: Uint8Array): Uint8Array {
    if (this.bytes.length < bytes.length) this.bytes = new Uint8Array(2 * bytes.length);
    this.bytes.set(bytes);
    return this.bytes.subarray(0, bytes.length);
  }
}

/** Does a job's tasks, one at a time. A task's figures never depend on the tasks done before it. */
export function taskRunnerFor(job: Job, cases: readonly Case[]): (task: Task) => RunningTask {
  const builder = new PartBuilder(job, cases);
  if (job.subject.kind === "grid") {
    const grid = new GridRunner(job.subject.axes, job.groupBy, cases, builder);
    return (task) => grid.run(task as GridStretch);
  }
  const book = new BookRunner(job.subject, job, cases, builder);
  return (task) => book.run(task as Chunk);
}
