import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { read, utils } from "@e965/xlsx";
import { parse } from "csv-parse/sync";
import { expect, test, vi } from "vitest";
import { progressBar } from "../../src/cli/progress.js";
import { COVER_40, COVER_41, MODELS, valuationText } from "../batch/fixtures.js";
import { CLI, curtate, folderWith } from "./curtate.js";

const BOOK = "id,age,sum_assured,notes\n007,40,1000,x\n=1+1,41,500,y\n";
const near = (figure) => expect.closeTo(figure, 9);

function setUp(files = {}, body = "policies: { file: book.csv }") {
  const folder = folderWith({ ...MODELS, "v.yaml": valuationText(body), "book.csv": BOOK, ...files });
  return {
    folder,
    run: (flags = "") => curtate(`run v.yaml ${flags}`, folder),
    text: (name) => readFileSync(join(folder, name), "utf8"),
    drafts: () => readdirSync(folder).filter((name) => name.endsWith(".tmp")),
  };
}

const tidy = (text) =>
  text
    .trim()
    .replace(/ +/g, " ")
    .split(/ ?\n ?/);

test("says what feeds what, and prints each scenario's change", () => {
  const { run } = setUp({}, "policies: { file: book.csv }\nscenarios: { flat: { interest: -25% } }");
  const { status, stdout, stderr } = run();
  expect(status).toBe(0);
  expect(tidy(stderr)).toEqual([
    "Reading book.csv",
    "id <- id",
    "age <- age",
    "sum_assured <- sum_assured",
    "Ignored columns: notes",
    "Defaults kept: count = 1, elapsed = 0, n = 2",
  ]);
  // 195.2 + 336 at 25%, and 280 + 500 at 0%.
  expect(tidy(stdout)).toEqual([
    "product basis scenario count epv change %",
    "cover hand base 2 531.2000",
    expect.stringMatching(/^cover hand flat 2 780(\.0+)? \+248.8000 \+46.84%$/),
    "",
    "4 rows.",
  ]);
});

test("--json prints the rows' number and the totals, and nothing else", () => {
  expect(JSON.parse(setUp().run("--json").stdout)).toEqual({
    rows: 2,
    allProducts: [{ basis: "hand", scenario: "base", count: 2, epv: expect.closeTo(531.2, 9) }],
    totals: [{ product: "cover", basis: "hand", scenario: "base", count: 2, epv: near(531.2) }],
  });
});

test("a small grid prints its rows, on the basis that the flags give", () => {
  const { run } = setUp({}, "grid: { age: [40], n: 1, sum_assured: 125 }");
  expect(tidy(run("--interest 0%").stdout)[1]).toMatch(/^cover hand at 0% base 40 1 125 12.50*$/);
});

test("every format holds the same rows, and a formula stays text", () => {
  const awkward = ['a "b", <c> & _x0041_', "Zo\u0001ë"];
  const more = awkward.map((id) => `"${id.replaceAll('"', '""')}",40,0,\n`).join("");
  const { run, text, folder } = setUp({ "book.csv": BOOK + more });
  for (const name of ["o.csv", "o.json", "o.jsonl", "o.xlsx"]) expect(run(`--out ${name}`).status).toBe(0);
  const rows = JSON.parse(text("o.json"));
  expect(rows.map(({ id, epv }) => [id, epv])).toEqual([
    ["007", near(1000 * COVER_40)],
    ["=1+1", near(500 * COVER_41)],
    ...awkward.map((id) => [id, 0]),
  ]);
  expect(
    text("o.jsonl")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toEqual(rows);
  const sheet = read(readFileSync(join(folder, "o.xlsx"))).Sheets.Results;
  expect(utils.sheet_to_json(sheet)).toEqual(rows);
  expect(sheet.A3.f).toBeUndefined();
  const fromCsv = parse(text("o.csv"), { columns: true });
  expect(fromCsv.map(({ id }) => id)).toEqual(["007", "'=1+1", ...awkward]);
  expect(fromCsv.map(({ epv }) => Number(epv))).toEqual(rows.map(({ epv }) => epv));
});

test("--cashflows writes a row for each period", () => {
  const { run, text } = setUp({ "book.csv": "age,amount\n41,100\n" }, "products: [pension.yaml]");
  expect(run("--policies book.csv --cashflows f.csv --period half-year").status).toBe(0);
  const rows = parse(text("f.csv"), { columns: true, cast: true });
  expect(rows.map((row) => [row.from, row.net, row["flows.income"]])).toEqual([
    [0, 100, 100],
    [0.5, 0, 0],
    [1, near(80), near(80)],
  ]);
});

test("a bad row fails the run and leaves the earlier file, unless there is a file for rejects", () => {
  const { run, text, drafts } = setUp({ "book.csv": `${BOOK}C,forty,1,z\n`, "o.csv": "earlier" });
  expect(run("--out o.csv")).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("book.csv:4") });
  expect([text("o.csv"), drafts()]).toEqual(["earlier", []]);

  expect(run("--out o.csv --rejects r.csv").stdout).toContain("1 policy rejected and left out of the totals");
  expect(JSON.parse(run("--rejects r.csv --json").stdout)).toMatchObject({ rows: 2, rejected: 1 });
  expect(text("r.csv").split("\n")).toEqual([
    "reject_line,reject_column,reject_cause,id,age,sum_assured,notes",
    "4,age,`forty` is not a number.,C,forty,1,z",
    "",
  ]);
});

test("a file of rejects that is run again gets new causes in place of the old", () => {
  const { run, text } = setUp({ "book.csv": `${BOOK}C,forty,1,z\n` });
  run("--rejects r.csv");
  run("--policies r.csv --rejects again.csv");
  expect(text("again.csv")).toBe(text("r.csv").replace("\n4,", "\n2,"));
});

test("a grid too long for a worksheet is refused before any row is valued", () => {
  // The table has no age 30, so a run that began would fail for that.
  const { run } = setUp({}, "grid: { age: 30, n: { from: 1, to: 16 }, sum_assured: { from: 1, to: 65_536 } }");
  expect(run("--out o.xlsx").stderr).toContain("at most 1,048,575 rows");
});

test("--manifest hashes every input and output, and is the same on a second run", () => {
  const files = {
    "q.csv": "age,qx\n40,0.1\n41,0.2\n42,1\n",
    "basis.yaml": "basis: b\ninterest: 25%\nmortality: { table: q.csv }",
  };
  const { run, text } = setUp(files, "policies: { file: book.csv }\nbases: [basis.yaml, sult]");
  run("--out o.csv --manifest m.json");
  const first = text("m.json");
  const { version, inputs, outputs, totals, rows } = JSON.parse(first);
  const record = (file) => ({
    file,
    bytes: text(file).length,
    sha256: createHash("sha256").update(text(file)).digest("hex"),
  });
  expect(inputs).toEqual([
    ...["v.yaml", "cover.yaml", "basis.yaml", "q.csv"].map(record),
    expect.objectContaining({ file: "curtate/products/bases/sult.yaml" }),
    record("book.csv"),
  ]);
  expect([version, outputs, rows, totals[0].epv]).toEqual([
    curtate("--version").stdout.trim(),
    [record("o.csv")],
    4,
    near(531.2),
  ]);
  run("--out o.csv --manifest m.json --jobs 1");
  expect(text("m.json")).toBe(first);
});

test.each([
  ["--out book.csv", 1, "`book.csv` is already being read"],
  ["--out o.csv --rejects ./o.csv", 1, "already being written"],
  ["--out o.pdf", 1, "End its name in .csv"],
  ["--out nowhere/o.csv", 1, "its folder does not exist"],
  ["--policies bok.csv", 1, "Did you mean `book.csv`?"],
  ["--jobs 0", 2, "1 or more"],
  ["--period month", 2, "--period needs --cashflows"],
])("refuses %s", (flags, status, message) => {
  const { run, text, drafts } = setUp();
  expect(run(flags)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect([text("book.csv"), drafts()]).toEqual([BOOK, []]);
});

const LONG = "grid: { sum_assured: { from: 1, to: 900_000 }, n: { from: 1, to: 50 }, age: [40, 41] }";

const SIGNALS = process.platform === "win32" ? [] : (["SIGINT", "SIGTERM", "SIGHUP"] as const);

test.each(SIGNALS)("%s leaves the earlier file, and no draft", async (signal) => {
  const { folder, text, drafts } = setUp({ "o.csv": "earlier" }, LONG);
  const child = spawn(process.execPath, [CLI, "run", "v.yaml", "--out", "o.csv"], { cwd: folder });
  const ended = once(child, "exit");
  await vi
    .waitFor(() => expect(text(drafts()[0]).length).toBeGreaterThan(1000), { timeout: 60_000 })
    .finally(() => child.kill(signal));
  expect((await ended)[1]).toBe(signal);
  expect([text("o.csv"), drafts()]).toEqual(["earlier", []]);
});

test.runIf(existsSync("/bin/sh"))("a write that fails part-way leaves the earlier file", () => {
  const { folder, text, drafts } = setUp({ "o.csv": "earlier" }, LONG);
  // A limit on the size of files stands in for a full disk.
  const line = 'trap "" XFSZ; ulimit -f 1000; exec "$0" "$1" run v.yaml --out o.csv';
  const { status, stderr } = spawnSync("/bin/sh", ["-c", line, process.execPath, CLI], {
    cwd: folder,
    encoding: "utf8",
  });
  expect([status, text("o.csv"), drafts()]).toEqual([1, "earlier", []]);
  expect(stderr).toContain("Cannot write `o.csv`");
});

test("the progress bar shows the rate and the time left, on a terminal only", () => {
  vi.stubEnv("TERM", "xterm");
  const written = [];
  const write = (text) => written.push(text);
  const times = [0, 100, 10_000, 10_001];
  expect(progressBar({ write })).toBeUndefined();
  const bar = progressBar({ isTTY: true, columns: 100, write }, () => times.shift());
  for (const rows of [10, 50_000, 50_001]) bar.show({ rows, done: 0.125 });
  bar.clear();
  vi.unstubAllEnvs();
  const erase = "\r\u001b[K";
  expect(written).toEqual([`${erase}[###---------------------] 12%  50,000 rows  5,000 rows/s  1:10 left`, erase]);
});
