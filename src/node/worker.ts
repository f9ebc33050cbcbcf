// A thread that does the tasks of one job, in the order that they come.
import { parentPort, workerData } from "node:worker_threads";
import { casesOf, teach } from "../batch/cases.js";
import { engineFor } from "../batch/engine.js";
import type { Job } from "../batch/job.js";
import { CurtateError } from "../diagnostics/error.js";
import type { Answer, Request } from "./run/pool.js";

const job = workerData as Job;
const cases = casesOf(job.models);
const work = engineFor(job, cases);

function answer(message: Answer): void {
  parentPort?.postMessage(message);
}

parentPort?.on("message", ({ task, learnt }: Request) => {
  if (learnt) teach(cases, learnt);
  try {
    answer({ kind: "part", part: work(task) });
  } catch (error) {
    if (!(error instanceof CurtateError)) throw error;
    answer({ kind: "faults", diagnostics: error.diagnostics });
  }
});
answer({ kind: "ready" });
