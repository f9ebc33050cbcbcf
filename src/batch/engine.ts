import type { Chunk } from "../formats/rows/chunks.js";
import type { Case } from "./cases.js";
import { GridRunner } from "./grid-runner.js";
import type { GridStretch, Job, Steps, Task } from "./job.js";
import { PartBuilder } from "./part-builder.js";
import { BookRunner } from "./policies/runner.js";

/** Does a job's tasks, one at a time. A task's figures never depend on the tasks done before it. */
export function engineFor(job: Job, cases: readonly Case[]): (task: Task) => Steps {
  const builder = new PartBuilder(job, cases);
  if (job.subject.kind === "grid") {
    const grid = new GridRunner(job.subject.axes, job.groupBy, cases, builder);
    return (task) => grid.run(task as GridStretch);
  }
  const book = new BookRunner(job.subject, job, cases, builder);
  return (task) => book.run(task as Chunk);
}
