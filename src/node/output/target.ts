import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { refuseToWrite, tryToWrite } from "../system-errors.js";

/** Where an output's bytes are to end up. */
export type Target =
  /** `path` has no links left in it. `mode` is that of the file already there. */
  | { readonly kind: "file"; readonly path: string; readonly mode?: number }
  /** A device or a pipe, which can be written to but not replaced. */
  | { readonly kind: "device" }
  /** A file that the shell has opened for us, perhaps to append to. */
  | { readonly kind: "descriptor"; readonly descriptor: number };

/** Refuses a path that is already known to be unwritable, so that no work is spent on it. */
export function targetOf(path: string): Target {
  if (path === "") refuseToWrite(path, "that is not a file's name");
  return tryToWrite(path, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || path.endsWith("/") || path.endsWith(sep)) refuseToWrite(path, "it is a folder");
    if (existing && !existing.isFile()) return { kind: "device" };
    const [, stream, number] = /^\/dev\/(?:(stdout|stderr)|fd\/(\d+))$/.exec(path) ?? [];
    if (stream ?? number) return { kind: "descriptor", descriptor: Number(number ?? (stream === "stdout" ? 1 : 2)) };
    const real = followLinks(path);
    accessSync(dirname(real), constants.W_OK);
    // Renaming would replace a file that was made read-only to protect it.
    if (existing) accessSync(real, constants.W_OK);
    return { kind: "file", path: real, mode: existing?.mode };
  });
}

/** The same for two paths to one file, whether or not it exists yet. */
export function identityOf(path: string, target?: Target): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network drives give every file the number 0.
    return ino === 0n ? realpathSync(path) : `${dev}:${ino}`;
  } catch {
    const real = target?.kind === "file" ? target.path : resolve(path);
    return process.platform === "darwin" || process.platform === "win32" ? real.toLowerCase() : real;
  }
}

/** Unlike `realpath`, it follows a link to a file that is yet to be made. */
function followLinks(path: string): string {
  const folder = realpathSync.native(dirname(path));
  const real = join(folder, basename(path));
  if (!lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink()) return real;
  const link = readlinkSync(real);
  return followLinks(isAbsolute(link) ? link : folder + sep + link);
}
