import { basename, join } from "node:path";
import manifest from "../../../package.json" with { type: "json" };
import { type Diagnostic, fault } from "../../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { listFolder } from "../disk.js";
import { checkPart, EXTENSION, type PartFile, type PartLabel, partName, shardNamed } from "./part-file.js";

const MOST_FAULTS_SHOWN = 20;

/** The file of every shard of one run, in order. Refuses a folder that holds anything less, or parts of another run. */
export function gatherParts(folder: string): PartFile[] {
  const names = listFolder(folder)
    .filter((name) => name.endsWith(EXTENSION) && !name.startsWith("."))
    .sort();
  if (names.length === 0) {
    refuse(
      "no-parts",
      `\`${folder}\` holds no parts.`,
      "Make them with `curtate run VALUATION --shard I/N --parts FOLDER`.",
    );
  }
  const found = names.map((name) => ({ path: join(folder, name), part: checkPart(join(folder, name)) }));
  const run = commonestRun(found.flatMap(({ part }) => part?.label ?? []));
  const count = run?.shard.count ?? names.map(shardNamed).find(Boolean)?.count ?? 0;
  const expected = Array.from({ length: count }, (_, at) => partName({ index: at + 1, count }));
  const isExpected = new Set(expected);
  const good = new Map<string, PartFile>();
  const faults: Diagnostic[] = [];

  for (const { path, part } of found) {
    const hint = isExpected.has(basename(path)) ? undefined : "Remove it.";
    const reason = part && run && whyForeign(part, run);
    if (part === undefined) faults.push(fault("damaged-part", `\`${path}\` is damaged, or is not a part.`, hint));
    else if (reason)
      faults.push(fault("foreign-part", `\`${path}\` does not belong with the other parts: ${reason}.`, hint));
    else good.set(basename(path), part);
  }
  const present = new Set(names);
  for (const name of expected.filter((each) => !present.has(each))) {
    faults.push(fault("missing-part", `\`${join(folder, name)}\` is missing.`));
  }
  if (faults.length === 0) return expected.map((name) => good.get(name) as PartFile);

  const again = expected.flatMap((name, at) => (good.has(name) ? [] : at + 1));
  const shown = faults.slice(0, MOST_FAULTS_SHOWN);
  if (again.length > 0) {
    const changed = faults.some(({ code }) => code === "foreign-part")
      ? " If the run itself has changed, run every shard."
      : "";
    const message = `Run ${again.length === 1 ? "shard" : "shards"} ${listed(again)} of ${count} again.`;
    shown.push(
      fault("incomplete-run", message, `Give the same flags as before, with --shard ${again[0]}/${count}.${changed}`),
    );
  }
  throw new CurtateError(shown);
}

/** For a file that was replaced after `gatherParts` had checked it. */
export function checkAgain(path: string, run: PartLabel): PartFile {
  const part = checkPart(path);
  if (part && !whyForeign(part, run)) return part;
  return refuse(
    "file-changed",
    `\`${path}\` changed while it was being read.`,
    "Merge again once every shard has ended.",
  );
}

/** What must be the same in all the shards of a run, each with the words for a shard in which it differs. */
function identityOf({ shard, version, node, inputs, needs, flags }: PartLabel): [difference: string, value: unknown][] {
  return [
    [`it was made by curtate ${version}`, version],
    // Another major version may round a power or an exponential otherwise.
    [`it was made on Node ${node}`, node.split(".")[0]],
    [`it is one of ${shard.count} shards`, shard.count],
    ["it was made with other flags", [needs, Object.entries(flags).sort()]],
    ["it was made from other files", inputs.length],
    // A file may have another path on each machine, but a folder such as `product=term` is data.
    ...inputs.map(({ file, sha256 }): [string, unknown] => [
      `it was made from a different \`${file}\``,
      [sha256, file.match(/[^/\\]+=[^/\\]*(?=[/\\])/g)],
    ]),
  ];
}

function commonestRun(labels: readonly PartLabel[]): PartLabel | undefined {
  const runs = new Map<string, PartLabel[]>();
  for (const label of labels) {
    const key = JSON.stringify(identityOf(label).map(([, value]) => value));
    if (!runs.get(key)?.push(label)) runs.set(key, [label]);
  }
  const run = [...runs.values()].sort((a, b) => b.length - a.length)[0]?.[0];
  if (run === undefined || run.version === manifest.version) return run;
  const message = `The parts were made by curtate ${run.version}, and this is ${manifest.version}.`;
  return refuse("foreign-part", message, "Merge them with that version, or run every shard again.");
}

function whyForeign({ path, label }: PartFile, run: PartLabel): string | undefined {
  const wanted = identityOf(run);
  const difference = identityOf(label).find(
    ([, value], at) => JSON.stringify(value) !== JSON.stringify(wanted[at]?.[1]),
  );
  if (difference) return difference[0];
  return basename(path) === partName(label.shard) ? undefined : `it is a copy of \`${partName(label.shard)}\``;
}

/** `2,5-9`, as Slurm's --array takes it. */
function listed(numbers: readonly number[]): string {
  const runs: number[][] = [];
  for (const number of numbers) {
    const last = runs.at(-1);
    if (last?.at(-1) === number - 1) last.push(number);
    else runs.push([number]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join())).join();
}
