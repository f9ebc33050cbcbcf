// Everything that reads or values a document runs here, where the page can end it.
import { complete } from "../editor/complete.js";
import { hover } from "../editor/hover.js";
import { answerJob } from "../editor/jobs.js";
import { type Annotations, annotate } from "../editor/marks.js";
import { type Evaluation, evaluate } from "./evaluate.js";
import { KINDS, type Kind, type Session, type Shipped } from "./session.js";
import { documentOf, workspaceOf } from "./workspace.js";

export interface Answers {
  /** For the product, and then the basis. */
  readonly annotate: readonly Annotations[];
  readonly evaluate: Evaluation;
  readonly complete: Awaited<ReturnType<typeof complete>>;
  readonly hover: Awaited<ReturnType<typeof hover>>;
}

export type Task = keyof Answers;

export interface Request {
  readonly task: Task;
  readonly session: Session;
  readonly gallery: readonly Shipped[];
  readonly cursor?: { readonly kind: Kind; readonly offset: number };
}

declare const self: { onmessage(event: { data: Request }): void; postMessage(reply: unknown): void };

function perform(request: Request, progress: (answer: Answers[Task]) => void): Promise<Answers[Task]> {
  const { task, session, gallery, cursor = { kind: "product", offset: 0 } } = request;
  const files = workspaceOf(session, gallery);
  if (task === "evaluate") return evaluate(session, files, progress);
  const documents = KINDS.map((kind) => documentOf(session, kind));
  if (task === "annotate") return annotate(documents, files, progress);
  return { complete, hover }[task](documentOf(session, cursor.kind), cursor.offset, files);
}

self.onmessage = ({ data }) =>
  answerJob<Answers[Task]>(
    (progress) => perform(data, progress),
    (reply) => self.postMessage(reply),
  );
