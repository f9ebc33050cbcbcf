import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { namesIn } from "./disk.js";

export type ShippedKind = "product" | "basis";

const FOLDERS: Readonly<Record<ShippedKind, readonly string[]>> = {
  product: ["insurances", "annuities", "contracts", "lives", "states"],
  basis: ["bases"],
};

/** The absolute path of a file of this package, such as `dist/worker.js`, from the source and from the build alike. */
export function packagePath(...parts: string[]): string {
  let root = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(root, "package.json")) && dirname(root) !== root) root = dirname(root);
  return join(root, ...parts);
}

/** The path of each shipped product or basis, by its name. */
export function shipped(kind: ShippedKind): Map<string, string> {
  const paths = new Map<string, string>();
  for (const folder of FOLDERS[kind].map((name) => packagePath("products", name))) {
    const files = namesIn(folder).filter((file) => file.endsWith(".yaml"));
    for (const name of files.map((file) => basename(file, ".yaml")).sort())
      paths.set(name, join(folder, `${name}.yaml`));
  }
  return paths;
}
