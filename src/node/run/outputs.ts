import { statSync } from "node:fs";
import { resolve } from "node:path";
import { refuse } from "../../diagnostics/error.js";
import { type Output, openOutput } from "../output.js";
import type { Audit, FileRecord } from "./audit.js";

/** The files that a run writes. None takes its name until all are whole. */
export class Outputs {
  private readonly opened: { output: Output; record(): FileRecord | undefined }[] = [];
  private readonly taken = new Map<string, string>();

  constructor(private readonly audit: Audit) {
    for (const name of audit.namesRead) this.taken.set(identity(name), "reads");
  }

  open(path: string): (chunk: string | Uint8Array) => void {
    const use = this.taken.get(identity(path));
    if (use) refuse("output-clash", `The run already ${use} \`${path}\`.`, "Give each output a name of its own.");
    this.taken.set(identity(path), "writes");
    const output = openOutput(path);
    const digest = this.audit.digest(path);
    this.opened.push({ output, record: digest.record });
    return (chunk) => {
      output.write(chunk);
      digest.add(chunk);
    };
  }

  /** Of what has been written so far. */
  records(): FileRecord[] {
    return this.opened.flatMap(({ record }) => record() ?? []);
  }

  commit(): void {
    for (const { output } of this.opened) output.commit();
  }

  discard(): void {
    for (const { output } of this.opened) output.discard();
  }
}

/** The same for two paths to one file. */
function identity(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}
