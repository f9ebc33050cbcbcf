// A thread that does the tasks of one job, in the order that they come.
import { parentPort, workerData } from "node:worker_threads";
import { engineFor } from "../batch/engine.js";
import type { Job, Task } from "../batch/job.js";
import { CurtateError } from "../diagnostics/error.js";
import type { Answer } from "./run/pool.js";

const work = engineFor(workerData as Job);

function answer(message: Answer, transfer: ArrayBuffer[] = []): void {
  parentPort?.postMessage(message, transfer);
}

parentPort?.on("message", (task: Task) => {
  try {
    const part = work(task);
    answer(
      { kind: "part", part },
      part.rows.map(({ buffer }) => buffer),
    );
  } catch (error) {
    if (!(error instanceof CurtateError)) throw error;
    answer({ kind: "faults", diagnostics: error.diagnostics });
  }
});
answer({ kind: "ready" });
