import { CurtateError, refuse } from "../diagnostics/error.js";

const REASONS: Readonly<Record<string, string>> = {
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EBUSY: "another program has it open",
  EDQUOT: "the disk quota is used up",
  EFBIG: "it has reached the system's limit on a file's size",
  EISDIR: "it is a folder",
  ELOOP: "its links lead round in a circle",
  ENAMETOOLONG: "its name is too long",
  ENOENT: "its folder does not exist",
  ENOSPC: "the disk is full",
  ENOTDIR: "part of its path is not a folder",
  EPIPE: "the program that was reading it has stopped",
  EROFS: "the disk is read-only",
  ERR_INVALID_ARG_VALUE: "that is not a file's name",
};

/** The system's error in plain words. */
export function reasonFor(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return REASONS[code ?? ""] ?? message;
}

export function refuseToWrite(path: string, reason: string): never {
  return refuse("unwritable-file", `Cannot write \`${path}\`: ${reason}.`);
}

/** Takes a step in writing `path`, and turns the system's failure into a diagnostic. */
export function tryToWrite<Value>(path: string, step: () => Value): Value {
  try {
    return step();
  } catch (error) {
    if (error instanceof CurtateError) throw error;
    return refuseToWrite(path, reasonFor(error));
  }
}
