/** What a worker posts. A later answer to a job replaces an earlier one. */
export type Reply<Answer> = { readonly answer: Answer; readonly done: boolean } | { readonly failure: string };

export interface JobWorker<Request> {
  post(request: Request): void;
  terminate(): void;
}

export interface Listener<Answer> {
  onAnswer(answer: Answer, done: boolean): void;
  /** The job ran out of time or its worker broke. `reason` is a sentence. */
  onFailure(reason: string): void;
}

type Timer = ReturnType<typeof setTimeout>;

interface Job<Request, Answer> {
  readonly key: string;
  readonly request: Request;
  /** Absent once the job is cancelled. */
  listener?: Listener<Answer>;
  /** It has run for so long that others no longer wait for its worker. */
  isSlow: boolean;
  readonly timers: Timer[];
  held?: { answer: Answer };
}

/** A job that ends within this time passes its worker to the next, which is quicker than starting another. */
const REUSE_WITHIN_MS = 500;
/** A partial answer is held back this long, so that a quick job shows only its last. */
const HOLD_MS = 200;
const LIMIT_SECONDS = 60;
const MOST_WORKERS = 4;
const MOST_IDLE = 2;

/** Runs jobs on workers, so that a slow one holds up nothing else. A job cancels any earlier one with its key. */
export class Jobs<Request, Answer> {
  private waiting: Job<Request, Answer>[] = [];
  private readonly running = new Map<JobWorker<Request>, Job<Request, Answer>>();
  private idle: JobWorker<Request>[] = [];

  constructor(private readonly startWorker: (receive: (reply: Reply<Answer>) => void) => JobWorker<Request>) {}

  run(key: string, request: Request, listener: Listener<Answer>): void {
    this.cancel(key);
    this.waiting.push({ key, request, listener, isSlow: false, timers: [] });
    this.startWaiting();
  }

  cancel(key: string): void {
    this.waiting = this.waiting.filter((job) => job.key !== key);
    for (const [worker, job] of this.running) {
      if (job.key !== key) continue;
      job.listener = undefined;
      if (job.isSlow) this.release(worker, false);
    }
  }

  private startWaiting(): void {
    while (this.waiting.length > 0) {
      const mayStart = this.running.size < MOST_WORKERS && [...this.running.values()].every(({ isSlow }) => isSlow);
      const worker = this.idle.pop() ?? (mayStart ? this.newWorker() : undefined);
      if (!worker) return;
      const [job] = this.waiting.splice(0, 1);
      this.running.set(worker, job);
      const turnSlow = (): void => {
        job.isSlow = true;
        if (job.listener) this.startWaiting();
        else this.release(worker, false);
      };
      const failure = `The calculation was stopped after ${LIMIT_SECONDS} seconds. The command line has no such limit.`;
      job.timers.push(
        setTimeout(turnSlow, REUSE_WITHIN_MS),
        setTimeout(() => this.receive(worker, { failure }), 1000 * LIMIT_SECONDS),
      );
      worker.post(job.request);
    }
  }

  private newWorker(): JobWorker<Request> {
    const worker: JobWorker<Request> = this.startWorker((reply) => this.receive(worker, reply));
    return worker;
  }

  private receive(worker: JobWorker<Request>, reply: Reply<Answer>): void {
    const job = this.running.get(worker);
    const showHeld = (): void => {
      if (job?.held) job.listener?.onAnswer(job.held.answer, false);
      if (job) job.held = undefined;
    };
    if ("failure" in reply) {
      this.release(worker, false);
      showHeld();
      job?.listener?.onFailure(reply.failure);
    } else if (job && reply.done) {
      this.release(worker, true);
      job.listener?.onAnswer(reply.answer, true);
    } else if (job) {
      if (!job.held) job.timers.push(setTimeout(showHeld, HOLD_MS));
      job.held = reply;
    }
  }

  private release(worker: JobWorker<Request>, isSound: boolean): void {
    for (const timer of this.running.get(worker)?.timers ?? []) clearTimeout(timer);
    this.running.delete(worker);
    this.idle = this.idle.filter((other) => other !== worker);
    if (isSound && this.idle.length < MOST_IDLE) this.idle.push(worker);
    else worker.terminate();
    this.startWaiting();
  }
}

/** The worker's side: does one job, and posts its answers. */
export async function answerJob<Answer>(
  work: (progress: (answer: Answer) => void) => Promise<Answer>,
  post: (reply: Reply<Answer>) => void,
): Promise<void> {
  try {
    post({ answer: await work((answer) => post({ answer, done: false })), done: true });
  } catch (error) {
    post({ failure: `This is a fault in curtate: ${error instanceof Error ? error.message : String(error)}` });
  }
}
