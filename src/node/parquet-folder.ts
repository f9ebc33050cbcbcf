import { join } from "node:path";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { isFolder, listFolder } from "./disk.js";

/** A folder with one of these entries is not a plain table: its rows are not simply those of its files. */
const NOT_PLAIN: Readonly<Record<string, string>> = {
  _delta_log: "is a Delta table, whose files may hold rows that were since deleted",
  ".hoodie": "is a Hudi table, whose files may hold rows that were since deleted",
  _spark_metadata: "is the output of a stream, whose files may hold rows that were never committed",
  _temporary: "is still being written, or its writing failed",
};
const MOST_LEVELS = 16;

/** The paths of a table's files within its folder, in order. Names that start with `_` or `.` are not data. */
export function tableFilesIn(folder: string, place: Place | undefined, within = ""): string[] {
  if (within.split("/").length > MOST_LEVELS) {
    refuse(
      "unreadable-file",
      `\`${folder}\` has folders more than ${MOST_LEVELS} deep.`,
      "Look for a link that leads back up.",
      place,
    );
  }
  return listFolder(join(folder, within), place)
    .sort()
    .flatMap((name) => {
      if (Object.hasOwn(NOT_PLAIN, name)) {
        const hint = "Write its current rows to a new folder, as plain Parquet.";
        refuse("unreadable-file", `\`${join(folder, within)}\` ${NOT_PLAIN[name]}.`, hint, place);
      }
      if (/^[_.]/.test(name) && !name.includes("=")) return [];
      return isFolder(join(folder, within, name)) ? tableFilesIn(folder, place, `${within}${name}/`) : within + name;
    });
}
