import type { ValuationFiles } from "./files.js";

export function isGlob(path: string): boolean {
  return /[*?]|\{.*,.*\}|\[.+\]/.test(path);
}

/** The files that `pattern` matches, in order of name, as paths relative to `from`. */
export async function matchFiles(pattern: string, from: string, files: ValuationFiles): Promise<string[]> {
  const { default: matcher } = await import("picomatch/posix.js");

  async function walk(folder: string, [step, ...rest]: readonly string[]): Promise<string[]> {
    if (rest.length > 0 && !isGlob(step)) return walk(`${folder}${step}/`, rest);
    const deep = step === "**";
    const matches = matcher(deep ? "*" : step || "*");
    const found = deep ? await walk(folder, rest.length > 0 ? rest : ["*"]) : [];
    const entries = await files.list(folder || ".", from);
    // A name such as `copy [1].yaml` means that file, where there is one.
    const named = entries.filter(({ name }) => name === step);
    for (const { name, isFolder } of named.length > 0 ? named : entries) {
      if (!(name === step || matches(name)) || name === "node_modules") continue;
      if (!isFolder && !deep && rest.length === 0) found.push(folder + name);
      if (isFolder && (deep || rest.length > 0)) {
        found.push(...(await walk(`${folder}${name}/`, deep ? [step, ...rest] : rest)));
      }
    }
    return found;
  }
  return (await walk("", pattern.split("/"))).sort();
}
