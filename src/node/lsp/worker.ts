// Checks one document at a time, off the thread that answers the editor.
import { resolve } from "node:path";
import { parentPort } from "node:worker_threads";
import type { OpenDocument } from "../../editor/draft.js";
import { answerJob } from "../../editor/jobs.js";
import { type Annotations, annotate } from "../../editor/marks.js";
import { notingPaths } from "../check/check.js";
import { modified } from "../check/watch.js";
import { workspaceWith } from "./open-files.js";

export interface CheckRequest {
  readonly document: OpenDocument;
  /** The text of each open file, by path. */
  readonly texts: ReadonlyMap<string, string>;
}

export interface CheckAnswer extends Annotations {
  /** Each path that was tried, and when it had last been changed. */
  readonly sought: ReadonlyMap<string, number>;
}

async function check({ document, texts }: CheckRequest, progress: (answer: CheckAnswer) => void): Promise<CheckAnswer> {
  const sought = new Map<string, number>();
  const files = notingPaths(workspaceWith(texts), (path) => {
    if (!sought.has(resolve(path))) sought.set(resolve(path), modified(path));
  });
  const [annotations] = await annotate([document], files, ([soFar]) => progress({ ...soFar, sought }));
  return { ...annotations, sought };
}

parentPort?.on("message", (request: CheckRequest) =>
  answerJob<CheckAnswer>(
    (progress) => check(request, progress),
    (reply) => parentPort?.postMessage(reply),
  ),
);
