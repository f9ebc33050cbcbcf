import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { CLI, curtate, folderWith, writeFiles } from "./curtate.js";

// At 25%, 1 paid at the end of a one-year term is worth 0.8 q.
const product = (name = "term") =>
  `product: ${name}\nparameters: { amount: 1000 }\nbenefits: { death: { when: K < 1, benefit: amount, discount: v^1 } }\n`;
const table = (q98 = 0.25, q99 = 0.5) => `age,qx\n98,${q98}\n99,${q99}\n100,1\n`;
const valuation = (subject) => `valuation: v\nproducts: [products/*.yaml]\nbases: [b.yaml]\n${subject}\n`;
const GRID = {
  "products/term.yaml": product(),
  "b.yaml": "basis: tiny\ninterest: 25%\nmortality: { table: tables/q.csv }\n",
  "tables/q.csv": table(),
  "v.yaml": valuation("grid: { age: [98, 99] }"),
};
const BOOK = {
  ...GRID,
  "v.yaml": valuation("policies: { file: book.csv }"),
  "book.csv": "id,age,amount\nA,98,1000\nB,99,1000\nC,99,10\n",
};

function git(folder, ...args) {
  const settings = ["user.name=curtate", "user.email=curtate@example.com", "commit.gpgsign=false"];
  const flags = settings.flatMap((setting) => ["-c", setting]);
  return execFileSync("git", [...flags, ...args], { cwd: folder, encoding: "utf8", stdio: "pipe" }).trim();
}

function commit(folder, message = "Change") {
  git(folder, "add", "--all");
  git(folder, "commit", "--no-verify", "--message", message);
}

/** A repository with `files` committed, and then `changes` made. */
function repository(files, changes = {}) {
  const folder = folderWith(files);
  git(folder, "init");
  commit(folder, "Start");
  writeFiles(folder, changes);
  return folder;
}

function diff(folder, flags = "", path = "v.yaml") {
  const { status, stdout, stderr } = curtate(`diff ${path} --json ${flags}`, folder);
  expect(stdout, stderr).not.toBe("");
  const rounded = (_, value) => (typeof value === "number" ? Number(value.toPrecision(10)) : value);
  return { status, ...JSON.parse(stdout, rounded) };
}

const moves = (list) =>
  list.map(({ key, result, before, after }) => [...Object.values(key ?? {}), result, before, after]);
const codes = ({ notes }) => notes.map(({ code }) => code);

test("it names the files that differ, inherited ones included, but not for their line ends", () => {
  const inheriting = { ...BOOK, "b.yaml": "basis: tiny\nextends: old.yaml\n", "old.yaml": GRID["b.yaml"] };
  const folder = repository(inheriting, {
    "old.yaml": GRID["b.yaml"].replace("q.csv", "new.csv"),
    "tables/new.csv": table(0.3),
    "book.csv": BOOK["book.csv"].replaceAll("\n", "\r\n"),
  });
  expect(diff(folder).files).toEqual([
    { file: "old.yaml", change: "changed" },
    { file: join("tables", "new.csv"), change: "added" },
    { file: join("tables", "q.csv"), change: "removed" },
  ]);
});

test("a changed table file moves the totals and the rows, and neither side is touched", () => {
  const folder = repository(GRID, { "tables/q.csv": table(0.3, 0.4) });
  const state = () =>
    readdirSync(folder, { recursive: true }).map((name) => [name, statSync(join(folder, name)).mtimeMs]);
  const before = state();
  const found = diff(folder);
  expect(state()).toEqual(before);
  expect(found).toMatchObject({ status: 0, changed: true, against: { commit: git(folder, "rev-parse", "HEAD") } });
  const names = { product: "term", basis: "tiny", scenario: "base" };
  expect(found.totals).toEqual([
    { ...names, result: "epv", before: 600, after: 560, change: -40, relative: -0.06666666667 },
  ]);
  expect(moves(found.rows.moved.rows)).toEqual([
    [99, "epv", 400, 320],
    [98, "epv", 200, 240],
  ]);
  expect(diff(folder, "--top 1").rows.moved).toMatchObject({ count: 2, rows: [{ key: { age: 99 } }] });
});

test("nothing moves where nothing changed, from any folder, and --against reaches back", () => {
  const folder = repository(GRID, { "tables/q.csv": table(0.3) });
  commit(folder);
  expect(diff(join(folder, "tables"), "--tolerance 0", "../v.yaml")).toMatchObject({
    status: 0,
    changed: false,
    notes: [],
  });
  git(folder, "tag", "--annotate", "--message", "First", "first", "HEAD~1");
  for (const revision of ["HEAD~1", "first", ":/Start"]) {
    expect(moves(diff(folderWith(), `--against ${revision}`, join(folder, "v.yaml")).totals)).toEqual([
      ["epv", 600, 640],
    ]);
  }
});

test("the tolerance holds for each row as well as for the totals", () => {
  // The rows move by +40 (20%) and -40 (10%), so the total stays.
  const folder = repository(GRID, { "tables/q.csv": table(0.3, 0.45) });
  const statuses = ["39", "40", "19%", "20%", "39 --tolerance 20%"].map(
    (size) => diff(folder, `--tolerance ${size}`).status,
  );
  expect(statuses).toEqual([1, 0, 1, 0, 0]);
  expect(diff(folder).totals).toEqual([]);
  expect(curtate("diff v.yaml --tolerance small", folder).status).toBe(2);
});

test("a glob matches what each side holds", () => {
  const folder = repository({ ...GRID, "products/old.yaml": product("old") }, { "products/new.yaml": product("new") });
  rmSync(join(folder, "products/old.yaml"));
  const { status, rows, totals } = diff(folder, "--tolerance 1e9");
  expect(status).toBe(1);
  expect(rows.added.rows.map(({ product, key, figures }) => [product, key.age, figures.epv])).toEqual([
    ["new", 98, 200],
    ["new", 99, 400],
  ]);
  expect(rows).toMatchObject({
    compared: 2,
    moved: { count: 0 },
    removed: { count: 2, rows: [{ product: "old" }, {}] },
  });
  expect(totals).toContainEqual(expect.objectContaining({ product: "old", result: "epv", before: 600, after: null }));
});

test("policies are matched by id, in whatever order", () => {
  const { rows } = diff(repository(BOOK, { "book.csv": "id,amount,age\nD,5,98\nB,1500,99\nA,1000,98\n" }));
  expect(moves(rows.moved.rows)).toEqual([["B", "epv", 400, 600]]);
  expect([rows.compared, rows.added.rows[0].key, rows.removed.rows[0].key]).toEqual([2, { id: "D" }, { id: "C" }]);
});

test("rows with the same id, or an empty one, are added up, with a note", () => {
  const files = { ...BOOK, "book.csv": "id,age,amount\nA,98,1000\nA,99,1000\n,98,10\n,99,10\n" };
  const found = diff(repository(files, { "book.csv": "id,age,amount\n,99,10\nA,99,1000\nA,98,1000\n" }));
  expect(codes(found)).toEqual(["repeated-rows"]);
  expect(moves(found.rows.moved.rows)).toEqual([
    ["", "count", 2, 1],
    ["", "epv", 6, 4],
  ]);
});

test("rows without ids are matched by line only while the file is the same", () => {
  const folder = repository(
    { ...BOOK, "book.csv": "age\n98\n99\n" },
    { "book.csv": "age\r\n98\r\n99\r\n", "tables/q.csv": table(0.3) },
  );
  expect(diff(folder).rows.moved.rows).toMatchObject([{ key: { line: 2 }, before: 200, after: 240 }]);
  writeFiles(folder, { "book.csv": "age\n99\n98\n" });
  const found = diff(folder, "--tolerance 1e9");
  expect([found.status, found.rows, codes(found)]).toEqual([1, null, ["unmatched-rows"]]);
  expect(moves(found.totals)).toEqual([["epv", 600, 640]]);
});

test("a large policy file is streamed from the revision", () => {
  const book = (odd) =>
    `id,age,amount\n${Array.from({ length: 40_000 }, (_, id) => `P${id},98,${id === 31_234 ? odd : 10}\n`).join("")}`;
  const { rows, totals } = diff(repository({ ...BOOK, "book.csv": book(10) }, { "book.csv": book(60) }));
  expect([rows.compared, moves(rows.moved.rows)]).toEqual([40_000, [["P31234", "epv", 2, 12]]]);
  expect(moves(totals)).toEqual([["epv", 80_000, 80_010]]);
});

test("a file that is ignored or outside the repository is the same on both sides, with a note", () => {
  const outside = join(folderWith({ "q.csv": table() }), "q.csv");
  const basis = (rate) => `basis: tiny\ninterest: ${rate}\nmortality: { table: ${outside} }\n`;
  const files = { ...BOOK, "b.yaml": basis("25%"), ".gitignore": "book.csv\nproducts/\n" };
  const found = diff(repository(files, { "b.yaml": basis("0%") }));
  expect(moves(found.totals)).toEqual([["epv", 604, 755]]);
  expect(found.notes.map(({ message }) => /`(.*)`/.exec(message)[1])).toEqual([
    "products/term.yaml",
    outside,
    "book.csv",
  ]);
});

test("links are followed as the revision had them", () => {
  const { "tables/q.csv": _, ...rest } = GRID;
  const folder = folderWith({ ...rest, "2025/q.csv": table(), "2026/q.csv": table(0.3) });
  symlinkSync("2025", join(folder, "tables"));
  git(folder, "init");
  commit(folder);
  rmSync(join(folder, "tables"));
  symlinkSync("2026", join(folder, "tables"));
  const door = join(folderWith(), "door");
  symlinkSync(folder, door);
  const found = diff(folder, "", join(door, "v.yaml"));
  expect([moves(found.totals), found.notes]).toEqual([[["epv", 600, 640]], []]);
});

test("a submodule is read at the commit that the revision records", () => {
  const { "tables/q.csv": _, ...rest } = GRID;
  const folder = folderWith({ ...rest, "tables/q.csv": table() });
  for (const each of [join(folder, "tables"), folder]) {
    git(each, "init");
    commit(each);
  }
  writeFiles(folder, { "tables/q.csv": table(0.3) });
  commit(join(folder, "tables"));
  expect(moves(diff(folder).totals)).toEqual([["epv", 600, 640]]);
});

test("a pointer of Git LFS stands for its content, where that is at hand", () => {
  const hash = createHash("sha256").update(table()).digest("hex");
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${hash}\nsize ${table().length}\n`;
  const folder = repository({ ...GRID, "tables/q.csv": pointer }, { "tables/q.csv": table() });
  expect(diff(folder).changed).toBe(false);
  writeFiles(folder, { "tables/q.csv": table(0.3) });
  expect(curtate("diff v.yaml", folder)).toMatchObject({ status: 1, stderr: expect.stringContaining("git lfs fetch") });
  writeFiles(folder, { [`.git/lfs/objects/${hash.slice(0, 2)}/${hash.slice(2, 4)}/${hash}`]: table() });
  expect(moves(diff(folder).totals)).toEqual([["epv", 600, 640]]);
});

test("what a hook inherits misleads neither the search for the repository nor that for ignored files", () => {
  const folder = repository({ ...GRID, ".gitignore": "products/\n" }, { "tables/q.csv": table(0.3) });
  const env = { ...process.env, GIT_DIR: ".git", GIT_INDEX_FILE: ".git/index", GIT_LITERAL_PATHSPECS: "1" };
  const { stdout } = spawnSync(process.execPath, [CLI, "diff", "v.yaml", "--json"], { cwd: folder, env });
  expect(moves(JSON.parse(stdout).totals)).toEqual([["epv", expect.closeTo(600, 9), expect.closeTo(640, 9)]]);
});

test("a linked worktree is compared with its own HEAD, whatever its files are called", () => {
  const name = "tables [1]/q é.csv";
  const folder = repository({
    ...GRID,
    "b.yaml": GRID["b.yaml"].replace("tables/q.csv", `"${name}"`),
    [name]: table(),
  });
  const linked = join(folderWith(), "linked");
  git(folder, "worktree", "add", linked);
  writeFiles(folder, { [name]: table(0.1) });
  commit(folder);
  writeFiles(linked, { [name]: table(0.3) });
  const found = diff(linked);
  expect([moves(found.totals), found.notes]).toEqual([[["epv", 600, 640]], []]);
});

test("a file that a sparse checkout leaves out is told from one that was deleted", () => {
  const folder = repository({ ...GRID, "products/other.yaml": product("other") });
  rmSync(join(folder, "products/other.yaml"));
  expect(codes(diff(folder))).toEqual([]);
  git(folder, "update-index", "--skip-worktree", "products/other.yaml");
  expect(codes(diff(folder))).toEqual(["not-checked-out"]);
});

test("a partial clone downloads only the files that the valuation reads", () => {
  const origin = repository({ ...GRID, "notes.txt": "old" }, { "notes.txt": "new", "tables/q.csv": table(0.3) });
  commit(origin);
  git(origin, "config", "uploadpack.allowFilter", "true");
  const folder = folderWith();
  git(folder, "clone", "--filter=blob:none", pathToFileURL(origin).href, ".");
  expect(moves(diff(folder, "--against HEAD~1").totals)).toEqual([["epv", 600, 640]]);
  const missing = git(folder, "rev-list", "--objects", "--missing=print", "HEAD").match(/^\?.*/gm);
  expect(missing).toEqual([`?${git(origin, "rev-parse", "HEAD~1:notes.txt")}`]);
});

test("a new valuation is all new rows, and a new result is a new total", () => {
  const folder = repository(GRID, {
    "w.yaml": GRID["v.yaml"],
    "v.yaml": `${GRID["v.yaml"]}results: [epv, variance]\n`,
  });
  const found = diff(folder, "", "w.yaml");
  expect([found.rows.added.count, codes(found)]).toEqual([2, ["new-valuation"]]);
  // 800² × (0.25 × 0.75 + 0.5 × 0.5)
  const { totals, rows } = diff(folder);
  expect([moves(totals), rows.moved.count]).toEqual([[["variance", null, 280_000]], 0]);
});

test.each(["nowhere", "--output=stolen", "HEAD; touch stolen", "HEAD:v.yaml", "HEAD~1..HEAD", "^HEAD", ""])(
  "%j is an unknown revision",
  (revision) => {
    const folder = repository(GRID);
    const { status, stdout, stderr } = curtate(["diff", "v.yaml", `--against=${revision}`], folder);
    expect([status, stdout, git(folder, "status", "--short")]).toEqual([1, "", ""]);
    expect(stderr).toContain(`error[unknown-revision]: Git knows no revision \`${revision}\`.`);
  },
);

test("a folder outside git, a repository with no commit and a missing git are each named", () => {
  const folder = folderWith(GRID);
  const stderrWith = (env) =>
    spawnSync(process.execPath, [CLI, "diff", "v.yaml"], {
      cwd: folder,
      env: { ...process.env, ...env },
    }).stderr.toString();
  expect(stderrWith({ GIT_CEILING_DIRECTORIES: join(folder, "..") })).toContain("it is not in a git repository");
  expect(stderrWith({ PATH: folder })).toContain("error[no-git]");
  git(folder, "init");
  expect(stderrWith({})).toContain("Nothing has been committed yet.");
});

test("a fault in the revision is said to be there", () => {
  const folder = repository({ ...GRID, "b.yaml": GRID["b.yaml"].replace("25%", "25") }, GRID);
  const { status, stderr } = curtate("diff v.yaml", folder);
  expect(status).toBe(1);
  expect(stderr).toMatch(/--> HEAD:b.yaml:2:11[\s\S]*fails as it was at HEAD/);
});

test("in Markdown, an id stays text", () => {
  const folder = repository(BOOK, { "book.csv": `${BOOK["book.csv"]}<b>|*x*_[y](z),98,10\n` });
  const { stdout } = curtate("diff v.yaml --format markdown", folder);
  expect(stdout).toContain("| term | tiny | base | \\<b\\>\\|\\*x\\*\\_\\[y\\](z) | 1 | 2");
  expect(stdout).toContain("0 of 3 rows moved, 1 added, 0 removed.");
});

test("a renamed basis gets a note, since its rows cannot be matched", () => {
  const found = diff(repository(GRID, { "b.yaml": GRID["b.yaml"].replace("tiny", "small") }));
  expect(codes(found)).toEqual(["renamed-basis"]);
  expect([found.rows.added.count, found.rows.removed.count]).toEqual([2, 2]);
});

test("a name that is both a tag and a branch is warned of", () => {
  const folder = repository(BOOK, { "book.csv": "id,age,amount\nA,98,2000\n" });
  git(folder, "tag", "release");
  commit(folder);
  git(folder, "branch", "release");
  expect(diff(folder, "--against release")).toMatchObject({ changed: true, notes: [{ code: "ambiguous-revision" }] });
  expect(diff(folder, "--against heads/release")).toMatchObject({ changed: false, notes: [] });
});

test.each([
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["CP1252", (text) => Buffer.from(text, "latin1")],
])("a policy file without ids that git checks out in %s has not changed", (encoding, encode) => {
  const folder = repository({
    ...BOOK,
    ".gitattributes": `book.csv text working-tree-encoding=${encoding}\n`,
    "book.csv": encode("age,amount,name\n98,1000,Zoë\n"),
  });
  expect(diff(folder, "--tolerance 1%")).toMatchObject({ status: 0, notes: [], rows: { compared: 1 } });
  writeFiles(folder, { "book.csv": encode("age,amount,name\n98,1000,Zoé\n") });
  expect(diff(folder).notes).toMatchObject([{ code: "unmatched-rows" }]);
});

test("** passes over a link to a folder in the revision too", () => {
  const folder = repository({ ...GRID, "v.yaml": GRID["v.yaml"].replace("products/*", "products/**/*") });
  symlinkSync(".", join(folder, "products/current"));
  commit(folder);
  expect(diff(folder)).toMatchObject({ status: 0, changed: false });
});
