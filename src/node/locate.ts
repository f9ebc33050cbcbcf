import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { type Diagnostic, type Place, warning } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { nearest } from "../diagnostics/suggest.js";
import { pathFrom } from "./disk.js";
import { type ShippedKind, shipped } from "./shipped.js";

const SEE_LIST = "`curtate list` shows the shipped names.";

/** A shipped name always means the shipped file, so that a document means the same in every folder. */
export function locate(
  kind: ShippedKind,
  pathOrName: string,
  from?: string,
  place?: Place,
): { path: string; warnings: Diagnostic[] } {
  if (typeof pathOrName !== "string" || pathOrName.trim() === "") {
    refuse(`unknown-${kind}`, `No ${kind} is named.`, `Give a path, or the name of a shipped ${kind}.`, place);
  }
  const path = pathFrom(pathOrName, from);
  if (/[./\\]/.test(pathOrName)) return { path, warnings: [] };

  const known = shipped(kind);
  const shippedPath = known.get(pathOrName);
  const namesake = [".yaml", ".yml"].find((extension) => existsSync(path + extension));
  if (shippedPath !== undefined) {
    if (namesake === undefined || resolve(path + namesake) === shippedPath) return { path: shippedPath, warnings: [] };
    const message = `\`${pathOrName}\` means the shipped ${kind}, not the file \`${path}${namesake}\`.`;
    const hint = `For that file, write \`${pathOrName}${namesake}\`.`;
    return { path: shippedPath, warnings: [warning("shipped-namesake", message, hint, place)] };
  }
  if (namesake === undefined && existsSync(path)) return { path, warnings: [] };

  const otherKind = kind === "product" ? "basis" : "product";
  if (namesake === undefined && shipped(otherKind).has(pathOrName)) {
    refuse("wrong-document", `\`${pathOrName}\` is a ${otherKind}, but a ${kind} is needed here.`, SEE_LIST, place);
  }
  const match = namesake === undefined ? nearest(pathOrName, known.keys()) : pathOrName + namesake;
  const hint = match === undefined ? SEE_LIST : `Did you mean \`${match}\`?`;
  return refuse(`unknown-${kind}`, `\`${pathOrName}\` is neither a shipped ${kind} nor a file.`, hint, place);
}
