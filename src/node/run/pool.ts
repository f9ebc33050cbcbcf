import { Worker } from "node:worker_threads";
import type { Job, Part, Task } from "../../batch/job.js";
import type { Helpers } from "../../batch/run.js";
import { type Diagnostic, fault } from "../../diagnostics/diagnostic.js";
import { CurtateError } from "../../diagnostics/error.js";

export interface Request {
  readonly task: Task;
  /** With a worker's first task: the main thread's values for the shapes that it has met. */
  readonly learnt?: readonly Float64Array[];
}

export type Answer =
  | { readonly kind: "ready" }
  | { readonly kind: "part"; readonly part: Part }
  | { readonly kind: "faults"; readonly diagnostics: readonly Diagnostic[] };

export interface PoolOptions {
  readonly script: string;
  /** Besides the main thread. */
  readonly workers: number;
  /** The run is known to be long, so the workers start at once. */
  readonly eager: boolean;
  learnt(): readonly Float64Array[];
}

interface Helper {
  readonly worker: Worker;
  readonly waiting: { resolve(part: Part): void; reject(error: Error): void }[];
  /** Shared memory for the bytes of the tasks in hand, the longest unused first. */
  readonly trays: Uint8Array[];
  ready: boolean;
  taught: boolean;
}

/** Enough that a worker does not run dry while the main thread is busy with a task of its own. */
const TASKS_PER_WORKER = 3;
/** A worker takes this long to start and to warm up, so it must have at least this much left to help with. */
const WORTHWHILE_MS = 1200;
/** The first tasks run before the code is optimised, and say little of the pace. */
const TRIAL_MS = 500;
/** While a task adds more than this share to the shapes known, a worker would mostly repeat the main thread's work. */
const FAST_LEARNING = 0.002;
const LONGEST_LEARNING_MS = 1000;

/** Worker threads that start only once a run proves long, and take tasks only while they have room. */
export class Pool implements Helpers {
  private readonly helpers: Helper[] = [];
  private readonly began = performance.now();
  private failure?: CurtateError;
  private known = 0;
  private learning = true;

  constructor(
    private readonly job: Job,
    private readonly options: PoolOptions,
  ) {
    if (options.eager) this.start();
  }

  offer(task: Task, done: number | undefined): Promise<Part> | undefined {
    if (this.failure) return Promise.reject(this.failure);
    if (this.helpers.length === 0 && this.provesLong(done)) this.start();
    if (this.helpers.length === 0 || this.isLearning()) return undefined;
    let idlest: Helper | undefined;
    for (const helper of this.helpers) {
      if (helper.ready && helper.waiting.length < (idlest?.waiting.length ?? TASKS_PER_WORKER)) idlest = helper;
    }
    if (idlest === undefined) return undefined;
    const { worker, waiting } = idlest;
    const request: Request = { task: share(task, idlest), learnt: idlest.taught ? undefined : this.options.learnt() };
    idlest.taught = true;
    worker.postMessage(request);
    return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
  }

  pause(): Promise<void> {
    return new Promise((resolve) => setImmediate(resolve));
  }

  async close(): Promise<void> {
    await Promise.all(this.helpers.map(({ worker }) => worker.terminate()));
  }

  private isLearning(): boolean {
    if (!this.learning) return false;
    const before = this.known;
    this.known = this.options.learnt().reduce((size, { length }) => size + length, 0);
    const fast = before === 0 || this.known > (1 + FAST_LEARNING) * before;
    this.learning = fast && performance.now() - this.began < LONGEST_LEARNING_MS;
    return this.learning;
  }

  private provesLong(done: number | undefined): boolean {
    const spent = performance.now() - this.began;
    const left = done === undefined ? spent : (spent * (1 - done)) / done;
    return spent > TRIAL_MS && left > WORTHWHILE_MS;
  }

  private start(): void {
    while (this.helpers.length < this.options.workers) {
      // The host's flags, such as --input-type, are not for our script.
      const worker = new Worker(this.options.script, { workerData: this.job, execArgv: [] });
      const helper: Helper = { worker, waiting: [], trays: [], ready: false, taught: false };
      worker.on("message", (answer: Answer) => {
        if (answer.kind === "ready") helper.ready = true;
        else if (answer.kind === "part") helper.waiting.shift()?.resolve(answer.part);
        else helper.waiting.shift()?.reject(new CurtateError(answer.diagnostics));
      });
      worker.on("error", (error) => this.fail(helper, error.message));
      worker.on("exit", (code) => this.fail(helper, `it ended with code ${code}`));
      this.helpers.push(helper);
    }
  }

  private fail({ waiting }: Helper, reason: string): void {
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
function share(task: Task, { trays }: Helper): Task {
  if (!("bytes" in task)) return task;
  const { length } = task.bytes;
  const free = trays.length === TASKS_PER_WORKER ? trays.shift() : undefined;
  const tray = free && free.length >= length ? free : new Uint8Array(new SharedArrayBuffer(2 * length));
  tray.set(task.bytes);
  trays.push(tray);
  return { ...task, bytes: tray.subarray(0, length) };
}
