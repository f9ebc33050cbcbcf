// A thread that is given one job, and then does its tasks in the order that they come.
import { parentPort } from "node:worker_threads";
import { casesOf, seedCaches } from "../batch/cases.js";
import type { Job } from "../batch/job.js";
import { taskRunnerFor } from "../batch/run.js";
import { CurtateError } from "../diagnostics/error.js";
import type { WorkerAnswer, WorkerRequest } from "./run/pool.js";

function answer(message: WorkerAnswer): void {
  parentPort?.postMessage(message);
}

parentPort?.once("message", (job: Job) => {
  const cases = casesOf(job.models);
  const engine = taskRunnerFor(job, cases);
  parentPort?.on("message", ({ task, caches }: WorkerRequest) => {
    if (caches) seedCaches(cases, caches);
    try {
      const steps = engine(task);
      let step = steps.next();
      while (!step.done) step = steps.next();
      answer({ kind: "part", part: step.value });
    } catch (error) {
      if (!(error instanceof CurtateError)) throw error;
      answer({ kind: "faults", diagnostics: error.diagnostics });
    }
  });
  answer({ kind: "ready" });
});
