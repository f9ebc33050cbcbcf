import type { Reject } from "../../batch/job.js";
import type { PlanOutline } from "../../batch/plan.js";
import { csvText } from "../../formats/csv-write.js";
import type { Write } from "../output/pending-file.js";

const HEADINGS = ["reject_line", "reject_column", "reject_cause"];

/** The cause comes first and the row follows as it was, so that the file can be mended and run. */
export function startRejects({ subject }: PlanOutline, write: Write): (reject: Reject) => void {
  const headings = subject.kind === "book" ? subject.headings : [];
  // A file of rejects that is run again has causes already, which the new ones replace.
  const stale = HEADINGS.every((heading, at) => headings[at] === heading) ? HEADINGS.length : 0;
  write(csvText([[...HEADINGS, ...headings.slice(stale)]]));
  return ({ line, column, cause, hint, cells }) =>
    write(csvText([[line, column, hint === undefined ? cause : `${cause} ${hint}`, ...cells.slice(stale)]]));
}
