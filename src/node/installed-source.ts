import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { askGit } from "./git/git.js";
import { packagePath } from "./shipped.js";

/**
 * Where the copy of curtate at `root` came from, as `npm install` would take it in a checkout of `repository`.
 * Nothing if that is unknown, or is a place that only this machine can reach.
 */
export async function installedSource(repository: string, root = packagePath()): Promise<string | undefined> {
  const source = recordedByNpm(root) ?? (await clonedFrom(root));
  if (source === undefined) return undefined;
  if (!source.startsWith("file:")) return isShareable(source) ? source : undefined;
  const path = relative(repository, resolve(root, "..", "..", source.slice("file:".length)));
  return path.startsWith("..") || isAbsolute(path) ? undefined : `./${path.replaceAll(sep, "/")}`;
}

/** npm keeps a lock file inside node_modules, for all but global installs. */
function recordedByNpm(root: string): string | undefined {
  try {
    const { packages } = JSON.parse(readFileSync(join(dirname(root), ".package-lock.json"), "utf8"));
    const { resolved } = packages[`node_modules/${basename(root)}`];
    return typeof resolved === "string" ? resolved : undefined;
  } catch {
    return undefined;
  }
}

async function clonedFrom(root: string): Promise<string | undefined> {
  if (!existsSync(join(root, ".git"))) return undefined;
  const ask = (...args: string[]): Promise<string> =>
    askGit(root, args).then(
      ({ status, output }) => (status === 0 ? output.trim() : ""),
      () => "",
    );
  const [origin, commit] = await Promise.all([ask("config", "remote.origin.url"), ask("rev-parse", "HEAD")]);
  // `git@host:path` is short for an ssh URL.
  const url = origin.replace(/^([\w.-]+@[\w.-]+):/, "ssh://$1/");
  return commit !== "" && /^(https?|ssh):\/\//.test(url) ? `git+${url}#${commit}` : undefined;
}

/** The workflow is committed, so a URL that may hold a password or a token stays out of it. */
function isShareable(source: string): boolean {
  if (!URL.canParse(source) || /[\s{}]/.test(source)) return false;
  const { protocol, username, password, search } = new URL(source);
  const isPlain = password === "" && search === "" && (username === "" || protocol === "git+ssh:");
  return isPlain && /^(https?|git\+https?|git\+ssh):$/.test(protocol);
}
