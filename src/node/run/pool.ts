import { Worker } from "node:worker_threads";
import type { Job, Part, Task } from "../../batch/job.js";
import type { Workers } from "../../batch/run.js";
import { type Diagnostic, fault } from "../../diagnostics/diagnostic.js";
import { CurtateError } from "../../diagnostics/error.js";

export interface WorkerRequest {
  readonly task: Task;
  /** With a worker's first task: the main thread's values for the shapes that it has met. */
  readonly caches?: readonly Float64Array[];
}

export type WorkerAnswer =
  | { readonly kind: "ready" }
  | { readonly kind: "part"; readonly part: Part }
  | { readonly kind: "faults"; readonly diagnostics: readonly Diagnostic[] };

interface Thread {
  readonly worker: Worker;
  readonly waiting: { resolve(part: Part): void; reject(error: Error): void }[];
  /** Shared memory for the bytes of the tasks in hand, the longest unused first. */
  readonly buffers: Uint8Array[];
  isReady: boolean;
  hasHadTask: boolean;
}

/** Enough that a worker has work in hand while the main thread is busy with a task of its own. */
const TASKS_PER_WORKER = 3;
/** A worker takes this long to start and to warm up, so it is started only if at least this much work is left. */
const WORTHWHILE_MS = 1200;
/** The first tasks run before the code is optimised, and say little of the pace. */
const TRIAL_MS = 500;
/** While a task adds more than this share to the shapes known, a worker would mostly repeat the main thread's work. */
const FAST_GROWTH = 0.002;
const LONGEST_FILLING_MS = 1000;

/** Worker threads that start when told to, or once a run proves long, and take tasks only while they have room. */
export class Pool implements Workers {
  private readonly threads: Thread[] = [];
  private run: { readonly job: Job; readonly began: number; caches(): Float64Array[] } | undefined;
  /** While the main thread works alone: the size of its caches when the last task was offered. */
  private filling: { readonly size: number; readonly done?: number } | undefined = { size: 0 };
  private failure?: CurtateError;

  /** `count` is the number of threads besides the main one. */
  constructor(
    private readonly script: string,
    private readonly count: () => number,
  ) {}

  /** May come before `begin`, so that the workers load while the run is planned. */
  start(): void {
    if (this.threads.length > 0) return;
    for (let left = this.count(); left > 0; left--) {
      // The host's flags, such as --input-type, are not for our script.
      const worker = new Worker(this.script, { execArgv: [] });
      const thread: Thread = { worker, waiting: [], buffers: [], isReady: false, hasHadTask: false };
      worker.on("message", (answer: WorkerAnswer) => {
        if (answer.kind === "ready") thread.isReady = true;
        else if (answer.kind === "part") thread.waiting.shift()?.resolve(answer.part);
        else thread.waiting.shift()?.reject(new CurtateError(answer.diagnostics));
      });
      worker.on("error", (error) => this.fail(thread, error.message));
      worker.on("exit", (code) => this.fail(thread, `it ended with code ${code}`));
      this.threads.push(thread);
      if (this.run) worker.postMessage(this.run.job);
      // A run that is prepared and never started must not keep the process alive.
      else worker.unref();
    }
  }

  begin(job: Job, caches: () => Float64Array[]): void {
    this.run = { job, caches, began: performance.now() };
    for (const { worker } of this.threads) {
      worker.ref();
      worker.postMessage(job);
    }
  }

  offer(task: Task, done: number | undefined): Promise<Part> | undefined {
    if (this.failure) return Promise.reject(this.failure);
    if (this.threads.length === 0 && this.provesLong(done)) this.start();
    let idlest: Thread | undefined;
    for (const thread of this.threads) {
      if (thread.isReady && thread.waiting.length < (idlest?.waiting.length ?? TASKS_PER_WORKER)) idlest = thread;
    }
    if (idlest === undefined || this.isFillingCaches(done)) return undefined;
    const { worker, waiting } = idlest;
    const request: WorkerRequest = {
      task: inSharedMemory(task, idlest),
      caches: idlest.hasHadTask ? undefined : this.run?.caches(),
    };
    idlest.hasHadTask = true;
    worker.postMessage(request);
    return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
  }

  pause(): Promise<void> {
    return new Promise((resolve) => setImmediate(resolve));
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private isFillingCaches(done: number | undefined): boolean {
    const { run, filling } = this;
    if (run === undefined || filling === undefined) return false;
    // The same task is offered again until some thread takes it.
    const isSameTask = done !== undefined && done === filling.done;
    const size = run.caches().reduce((sum, { length }) => sum + length, 0);
    const isGrowing = isSameTask || size > (1 + FAST_GROWTH) * filling.size;
    const goesOn = isGrowing && performance.now() - run.began < LONGEST_FILLING_MS;
    this.filling = goesOn ? { size: isSameTask ? filling.size : size, done } : undefined;
    return goesOn;
  }

  private provesLong(done: number | undefined): boolean {
    const spent = this.run ? performance.now() - this.run.began : 0;
    const left = done === undefined ? spent : (spent * (1 - done)) / done;
    return spent > TRIAL_MS && left > WORTHWHILE_MS;
  }

  private fail({ waiting }: Thread, reason: string): void {
    const message = `A worker thread stopped before the run was over: ${reason}.`;
    const hint = "If memory ran short, try fewer threads; --jobs 1 uses no worker.";
    this.failure ??= new CurtateError([fault("worker-stopped", message, hint)]);
    for (const { reject } of waiting.splice(0)) reject(this.failure);
  }
}

/**
 * Posting a chunk's own bytes would allocate them twice over. Transferring them is worse: once any buffer is detached,
 * V8 drops its optimised code and checks every array access.
 */
function inSharedMemory(task: Task, { buffers }: Thread): Task {
  if (!("bytes" in task)) return task;
  const { length } = task.bytes;
  const free = buffers.length === TASKS_PER_WORKER ? buffers.shift() : undefined;
  const buffer = free && free.length >= length ? free : new Uint8Array(new SharedArrayBuffer(2 * length));
  buffer.set(task.bytes);
  buffers.push(buffer);
  return { ...task, bytes: buffer.subarray(0, length) };
}
