import { once } from "node:events";
import { expect, test, vi } from "vitest";
import { cpuQuota } from "../../src/node/run/threads.js";
import { curtate, folderWith } from "../cli/curtate.js";
import { COVER_40, COVER_41, MODELS, runBook, valuationText } from "./fixtures.js";

const codes = ({ warnings }) => warnings.map(({ code }) => code);

const HEADINGS = "SPCODE,ID,AGE,N,SUM_ASSURED";
const POINTS = '*,1,"A",40,2,1000\n*,1,"B",41,2,500\n';
const prophet = (count, body) => `Output_Format, MPF\nNUMLINES,  ${count}\nVARIABLE_TYPES,T1,I,T9,I,I,N\n${body}`;

test.each([
  ["plain", `!,${HEADINGS}\n${POINTS}`],
  ["with a & row", `!,${HEADINGS}\n&,${HEADINGS}\n${POINTS}`],
  ["with only a & row", `&,${HEADINGS}\n${POINTS}`],
  ["with a footer", `!,${HEADINGS}\n${POINTS}\n##END##\nWritten by the extract, version 2, on 31/12/2025\n\u001a`],
])("a Prophet file %s gives its model points", async (_, body) => {
  const result = await runBook(prophet(2, body).replaceAll("\n", "\r\n"));
  expect(result.rows.map(({ id }) => id)).toEqual(["A", "B"]);
  expect(result.totals[0].epv).toBeCloseTo(1000 * COVER_40 + 500 * COVER_41, 9);
  expect(result.warnings).toEqual([]);
});

test.each([
  [5, `!,${HEADINGS}\n${POINTS}`, "NUMLINES is 5, but the file has 2 model points"],
  [1, `!,${HEADINGS}\n${POINTS}`, "NUMLINES is 1, but the file has 2 model points"],
  [2, `!,${HEADINGS}\n`, "NUMLINES is 2, but the file has 0 model points"],
  [3, `!,${HEADINGS}\n${POINTS}1,"C",40,2,9\n`, "its first cell is not `*`"],
  [4, `!,${HEADINGS}\n${POINTS}!,SPCODE,ID,N,AGE,SUM_ASSURED\n${POINTS}`, "Line 7 has new headings"],
])("a damaged Prophet file is refused: %#", async (count, body, message) => {
  await expect(runBook(prophet(count, body))).rejects.toThrow(message);
});

test("NUMLINES counts rejected rows, and `check` does not hold a sample to it", async () => {
  const { rejected } = await runBook(prophet(3, `!,${HEADINGS}\n${POINTS}*,1,"C",x,2,9\n`), { onReject() {} });
  expect(rejected).toBe(1);
  const points = Array.from({ length: 30_000 }, (_, at) => `*,1,"P${at}",40,2,1000\n`).join("");
  const book = prophet(30_000, `!,${HEADINGS}\n${points}`);
  const folder = folderWith({ ...MODELS, "b.rpt": book, "v.yaml": valuationText("policies: { file: b.rpt }") });
  expect(curtate("check v.yaml", folder).status).toBe(0);
});

test.each(["Total,,1500", "Grand Total:,,1500", "TOTAL,41,1500\n,,\n", "Total"])("%j is named a total", async (row) => {
  await expect(runBook(`id,age,sum_assured\nA,40,1000\n${row}\n`)).rejects.toThrow("so it is a total and not a policy");
});

test("`Total` outside the ids is a warning in the last row, and a plan's name elsewhere", async () => {
  const last = await runBook("name,age,sum_assured\nLee,40,1000\nTotal,40,1000\n");
  expect(codes(last)).toEqual(["total-row"]);
  const plans = await runBook("plan,age,sum_assured\nTotal,40,1\nTotal,40,1\n", { rest: "group_by: plan" });
  expect(codes(plans)).toEqual([]);
});

test("a comma in every row's number is not taken in silence for a trailing separator", async () => {
  const shifted = await runBook("id,age,sum_assured,note\nA,40,100,000,\nB,40,250,500,\n");
  expect(shifted.warnings[0]).toMatchObject({ code: "shifted-cells", message: expect.stringContaining("`100,000`") });
  const trailing = await runBook("id,age,sum_assured\nA,40,100,\nB,40,250,\n");
  expect([trailing.warnings, trailing.columns.notes]).toEqual([[], [expect.stringContaining("1 cell more")]]);
});

test("stray quotes that join whole rows get a warning, and an address does not", async () => {
  const joined = await runBook('id,age,sum_assured,town\nA,40,1,Leeds\nB,40,1,"\nC,40,1,"\nD,40,1,York\n');
  expect(joined.warnings).toMatchObject([{ code: "rows-in-quotes", line: 3 }]);
  expect(codes(await runBook('id,age,sum_assured,town\nA,40,1,"1 High St,\nLeeds, Yorks"\n'))).toEqual([]);
});

test.each([
  ["policy_count", "count: 1"],
  ["INIT_POLS_IF", "count: 1"],
  ["No. of lives", "count: 1"],
  ["duration_mth", "elapsed: 0"],
  ["DURATIONIF_M", "elapsed: 0"],
  ["yearsInForce", "elapsed: 0"],
])("an ignored column %s puts `%s` in doubt, unless that is written", async (heading, kept) => {
  const book = `id,age,n,sum_assured,${heading},account\nA,40,2,1,14,77\n`;
  const { warnings } = await runBook(book);
  const message = `Every policy takes the default \`${kept}\`, while the numbers in \`${heading}\` are ignored.`;
  expect(warnings.map((each) => each.message)).toContain(message);
  expect(codes(await runBook(book, { settings: "columns: { count: 1, elapsed: 0 }" }))).toEqual([]);
});

test("groups times scenarios have a limit of their own", async () => {
  const scenarios = Array.from({ length: 100 }, (_, at) => `s${at}: { interest: +0.01% }`).join(", ");
  const book = `pol,age,sum_assured\n${Array.from({ length: 21_000 }, (_, at) => `${at},40,1\n`).join("")}`;
  const rest = `group_by: pol\nscenarios: { ${scenarios} }`;
  await expect(runBook(book, { rest, onRow: undefined, jobs: 1 })).rejects.toThrow("more than 2 million subtotals");
});

test.runIf(process.platform !== "win32")("a signal is heard in the middle of a chunk", async () => {
  // A program's listener for the signal runs only when the run pauses. The valuer is slowed, so no clock is needed.
  const { Valuer } = await import("../../src/valuation/valuer.js");
  const compute = Valuer.prototype.compute;
  let valued = 0;
  const slow = vi.spyOn(Valuer.prototype, "compute").mockImplementation(function (count) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 25 * count);
    if (valued === 0) process.kill(process.pid, "SIGHUP");
    valued += count;
    compute.call(this, count);
  });
  const heard = once(process, "SIGHUP").then(() => valued);
  await runBook(`age,sum_assured\n${"40,1\n".repeat(20)}`, { jobs: 1 }).finally(() => slow.mockRestore());
  expect(await heard).toBeLessThan(5);
});

test.each([
  [{}, Infinity],
  [{ "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "max 100000\n" }, Infinity],
  [{ "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "150000 100000\n" }, 1.5],
  [{ "proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/cpu.max": "2 1\n", "sys/fs/cgroup/a/b/cpu.max": "4 1\n" }, 2],
  ...[-1, 50_000].map((quota) => [
    {
      "proc/self/cgroup": "5:memory:/docker/x\n4:cpu,cpuacct:/docker/x\n",
      "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": `${quota}\n`,
      "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    },
    quota < 0 ? Infinity : 0.5,
  ]),
])("the quota of a control group is read: %#", (files, cores) => {
  expect(cpuQuota(folderWith(files))).toBe(cores);
});

test("many subtotals are printed as the same JSON as a few", () => {
  const grid = "grid: { age: 40, sum_assured: { from: 1, to: 4100 } }\ngroup_by: sum_assured";
  const { stdout } = curtate("run v.yaml --json", folderWith({ ...MODELS, "v.yaml": valuationText(grid) }));
  const printed = JSON.parse(stdout);
  expect(printed.subtotals.map(({ group }) => group.sum_assured)).toEqual(
    Array.from({ length: 4100 }, (_, at) => at + 1),
  );
  expect(stdout).toBe(`${JSON.stringify(printed, null, 2)}\n`);
});
