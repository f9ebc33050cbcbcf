import { Worker } from "node:worker_threads";
import type { OpenDocument } from "../../editor/draft.js";
import { Jobs } from "../../editor/jobs.js";
import type { Annotations, Mark } from "../../editor/marks.js";
import { modified } from "../check/watch.js";
import { packagePath } from "../shipped.js";
import type { CheckAnswer, CheckRequest } from "./worker.js";

/** A check starts once typing has paused for this long. */
const PAUSE_MS = 120;
/** Polling needs nothing of the editor, and works on network drives. */
const POLL_MS = 500;

interface Check {
  readonly document: OpenDocument;
  readonly timer: NodeJS.Timeout;
  answer: CheckAnswer;
  /** Settles when the check ends or is replaced. */
  readonly ended: Promise<void>;
  readonly end: () => void;
}

/** Keeps each open document checked, as it and the files that it names change. Documents are known by their paths. */
export class Checks {
  private readonly checks = new Map<string, Check>();
  private readonly jobs = new Jobs<CheckRequest, CheckAnswer>((receive) => {
    const worker = new Worker(packagePath("dist/editor/lsp-worker.cjs"));
    worker.on("message", receive);
    worker.on("error", ({ message }) => receive({ failure: `The check could not be finished: ${message}` }));
    return { post: (request) => worker.postMessage(request), terminate: () => void worker.terminate() };
  });

  constructor(
    private readonly texts: () => ReadonlyMap<string, string>,
    private readonly publish: (name: string, annotations: Annotations) => void,
  ) {
    const isChanged = ([path, time]: [string, number]): boolean => modified(path) !== time;
    setInterval(() => this.repeatWhere((sought) => [...sought].some(isChanged)), POLL_MS).unref();
  }

  start(document: OpenDocument): void {
    const { name } = document;
    this.stop(name);
    let end = (): void => {};
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    const show = (answer: CheckAnswer, done: boolean): void => {
      check.answer = answer;
      this.publish(name, answer);
      if (done) end();
    };
    const onFailure = (message: string): void => {
      const mark: Mark = { start: 0, end: document.text.search(/$/m), severity: "warning", code: "unchecked", message };
      show({ ...check.answer, marks: [...check.answer.marks, mark] }, true);
    };
    const run = (): void => {
      const texts = this.texts();
      this.jobs.run(
        name,
        { document, texts },
        {
          onFailure,
          onAnswer: (answer, done) => {
            // A file that it names may have been edited before the worker said that it was named.
            const now = this.texts();
            if ([...answer.sought.keys()].some((path) => now.get(path) !== texts.get(path))) this.start(document);
            else show(answer, done);
          },
        },
      );
    };
    const answer = { marks: [], figures: [], sought: new Map() };
    const check: Check = { document, timer: setTimeout(run, PAUSE_MS), answer, ended, end };
    this.checks.set(name, check);
  }

  stop(name: string): void {
    const check = this.checks.get(name);
    clearTimeout(check?.timer);
    check?.end();
    this.checks.delete(name);
    this.jobs.cancel(name);
  }

  /** Checks again each document that names this file. */
  fileChanged(path: string): void {
    this.repeatWhere((sought) => sought.has(path));
  }

  /** What is known of the document's present text, once its check has ended or `patience` has settled. */
  async annotationsOf(name: string, patience?: Promise<void>): Promise<Annotations> {
    const check = this.checks.get(name);
    if (!check) return { marks: [], figures: [] };
    await Promise.race([check.ended, patience ?? check.ended]);
    return this.checks.get(name) === check ? check.answer : this.annotationsOf(name, patience);
  }

  private repeatWhere(isStale: (sought: CheckAnswer["sought"]) => boolean): void {
    for (const { document, answer } of [...this.checks.values()]) if (isStale(answer.sought)) this.start(document);
  }
}
