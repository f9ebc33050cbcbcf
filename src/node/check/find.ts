import { type Dirent, readdirSync } from "node:fs";
import { join } from "node:path";
import { refuseToRead } from "../disk.js";

/** Every YAML file under `folder`, in order of name. Hidden entries, node_modules and links to folders are left out. */
export function yamlFilesIn(folder: string): string[] {
  return entriesOf(folder)
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return yamlFilesIn(path);
      return /\.ya?ml$/i.test(entry.name) ? [path] : [];
    });
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    return refuseToRead(folder, error);
  }
}
