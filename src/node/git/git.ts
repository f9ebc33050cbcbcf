import { spawn } from "node:child_process";
import { refuse } from "../../diagnostics/error.js";
import type { LargeFile } from "../../formats/large-file.js";

/**
 * A hook inherits these for its own repository and folder, which need not be those of the file at hand.
 * Some editors set how paths are matched, and then `check-ignore` refuses to answer.
 */
const INHERITED = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|\w+_PATHSPECS)$/;

interface Answer {
  readonly status: number | null;
  readonly output: string;
  /** The first line of standard error. */
  readonly complaint: string;
}

interface Running {
  readonly output: AsyncIterable<Buffer>;
  readonly ended: Promise<Omit<Answer, "output"> | Error>;
}

/** No shell is involved, and git is told to take no lock that it can do without. */
function start(folder: string, args: readonly string[], input = ""): Running {
  const kept = Object.entries(process.env).filter(([name]) => !INHERITED.test(name));
  const env = { ...Object.fromEntries(kept), GIT_OPTIONAL_LOCKS: "0", LC_ALL: "C" };
  const child = spawn("git", ["-C", folder, ...args], { env, windowsHide: true });
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  // Git may stop before it has read its input; its status then says why.
  child.stdin.on("error", () => {}).end(input);
  const ended: Running["ended"] = new Promise((resolve) => {
    child.on("error", resolve);
    child.on("close", (status) => resolve({ status, complaint: errors.split("\n")[0].replace(/^fatal: /, "") }));
  });
  return { output: child.stdout, ended };
}

async function endOf({ ended }: Running): Promise<Omit<Answer, "output">> {
  const end = await ended;
  if (!(end instanceof Error)) return end;
  return refuse("no-git", `Cannot run git: ${end.message}.`, "Install git, and check that it is on the PATH.");
}

/** Asks git something, which it may refuse. */
export async function askGit(folder: string, args: readonly string[], input?: string): Promise<Answer> {
  const running = start(folder, args, input);
  const blocks: Buffer[] = [];
  for await (const block of running.output) blocks.push(block);
  return { ...(await endOf(running)), output: Buffer.concat(blocks).toString() };
}

/** A file as it was committed. Its bytes are never all held, and a reader that stops early closes git's pipe. */
export async function openBlob(folder: string, id: string, name: string): Promise<LargeFile> {
  const check = ({ status, complaint }: Omit<Answer, "output">): void => {
    const hint = "A partial clone must be able to reach its remote.";
    if (status !== 0) refuse("unreadable-file", `Git cannot read \`${name}\`: ${complaint}.`, hint);
  };
  async function* blocks(): AsyncGenerator<Uint8Array> {
    const running = start(folder, ["cat-file", "blob", id]);
    yield* running.output;
    check(await endOf(running));
  }
  const size = await askGit(folder, ["cat-file", "-s", id]);
  check(size);
  return { name, size: Number(size.output), blocks };
}
