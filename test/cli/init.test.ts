import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import picomatch from "picomatch";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { startRepository } from "../../src/node/init.js";
import { installedSource } from "../../src/node/installed-source.js";
import { curtate, folderWith } from "./curtate.js";

const workflowIn = (folder) => parse(readFileSync(join(folder, ".github/workflows/check.yaml"), "utf8"));

test("init makes a repository in which the workflow's commands pass", () => {
  const folder = join(folderWith(), "new folder", "book");
  const source = "git+https://example.com/curtate.git#$&1";
  expect(curtate(["init", folder, "--source", source]).stdout).toContain(`installs curtate from ${source}`);
  const workflow = workflowIn(folder);
  expect(workflow.env.CURTATE).toBe(source);
  const commands = workflow.jobs.check.steps.flatMap(({ run }) => /^curtate (.*)/.exec(run ?? "")?.[1] ?? []);
  expect(commands.map((line) => curtate(line, folder).status)).toEqual([0, 0]);
});

test("without a source, the workflow fails before it fetches anything, and says what to set", async () => {
  const folder = folderWith();
  await startRepository(folder);
  const { env, jobs } = workflowIn(folder);
  const script = `npm() { echo fetched; }\n${jobs.check.steps.find(({ run }) => run).run}`;
  const { status, stdout } = spawnSync("bash", ["-ec", script], { env: { ...process.env, ...env }, encoding: "utf8" });
  expect({ status, stdout }).toEqual({ status: 1, stdout: expect.stringMatching(/^::error::Set CURTATE in .*\n$/) });
});

test.each(["curtate", "curtate@0.1.0", "npm:curtate@latest", "$".concat("{{ github.token }}")])(
  "--source %s is refused",
  (source) => {
    expect(curtate(["init", folderWith(), "--source", source]).status).toBe(2);
  },
);

test.each([
  ["git+ssh://git@example.com/curtate.git#abc", "git+ssh://git@example.com/curtate.git#abc"],
  ["https://example.com/curtate-0.1.0.tgz", "https://example.com/curtate-0.1.0.tgz"],
  ["file:vendor/curtate.tgz", "./vendor/curtate.tgz"],
  ["file:../curtate.tgz", undefined],
  ["git+file:///srv/curtate#abc", undefined],
  ["git+https://name:secret@example.com/curtate.git#abc", undefined],
  ["https://example.com/curtate.tgz?token=secret", undefined],
])("a copy that npm took from %s gives the source %s", async (resolved, source) => {
  const lock = JSON.stringify({ packages: { "node_modules/curtate": { resolved } } });
  const folder = folderWith({ "node_modules/.package-lock.json": lock });
  expect(await installedSource(folder, join(folder, "node_modules", "curtate"))).toBe(source);
});

test("a clone gives its origin and its commit", async () => {
  const root = folderWith();
  const settings = ["user.name=curtate", "user.email=curtate@example.com", "commit.gpgsign=false"];
  const git = (...args) =>
    execFileSync("git", [...settings.flatMap((each) => ["-c", each]), ...args], {
      cwd: root,
      encoding: "utf8",
      stdio: "pipe",
    });
  git("init");
  git("commit", "--allow-empty", "--message", "Start");
  expect(await installedSource(".", root)).toBeUndefined();
  git("remote", "add", "origin", "git@example.com:team/curtate.git");
  const commit = git("rev-parse", "HEAD").trim();
  expect(await installedSource(".", root)).toBe(`git+ssh://git@example.com/team/curtate.git#${commit}`);
});

test("init points editors at schemas inside the repository", () => {
  const folder = folderWith();
  curtate("init .", folder);
  const read = (path) => readFileSync(join(folder, path), "utf8");
  const { documents } = JSON.parse(curtate("check --format json", folder).stdout);
  expect(documents).toHaveLength(3);
  for (const { file, kind } of documents) {
    const schema = /^# yaml-language-server: \$schema=(.*)/.exec(read(file))[1];
    expect(read(join(dirname(file), schema))).toBe(curtate(`schema ${kind}`).stdout);
  }
  const settings = Object.keys(JSON.parse(read(".vscode/settings.json"))["yaml.schemas"]);
  expect(settings.map((path) => existsSync(join(folder, path)))).toEqual([true, true, true]);
});

test.each(["book", "products", "bases", "valuations/book"])(
  "in a repository at %s, a file has one schema",
  async (name) => {
    const folder = join(folderWith(), name);
    await startRepository(folder);
    const schemas = JSON.parse(readFileSync(join(folder, ".vscode/settings.json"), "utf8"))["yaml.schemas"];
    // The YAML language server matches each pattern, after `**/`, against the whole path.
    const schemasOf = (path) =>
      Object.entries(schemas).flatMap(([schema, patterns]) => {
        const matches = (pattern) => picomatch(`**/${pattern.replace("!", "")}`)(`/home/${name}/${path}`);
        const hits = patterns.filter(matches);
        return hits.length > 0 && !hits.some((pattern) => pattern.startsWith("!"))
          ? /(\w+).schema/.exec(schema)[1]
          : [];
      });
    const paths = ["products/a.yaml", "products/old/a.yml", "bases/new.yaml", "valuations/a.yml"];
    expect(paths.map(schemasOf)).toEqual([["product"], ["product"], ["basis"], ["valuation"]]);
    if (!name.includes("/")) expect(schemasOf("mkdocs.yml")).toEqual([]);
  },
);

test("init overwrites nothing", () => {
  const folder = folderWith({ "README.md": "mine" });
  expect(curtate("init .", folder).stdout).toMatch(/^kept +README.md$/m);
  expect(readFileSync(join(folder, "README.md"), "utf8")).toBe("mine");
  expect(curtate("init .", folder).stdout).not.toContain("created");
  expect(curtate("init README.md", folder)).toMatchObject({ status: 1, stderr: expect.stringContaining("folder") });
});
