// Runs the examples of README.md, CONTRIBUTING.md and docs/*.md against the build. Each page has a temporary folder of
// its own, which starts with what given.ts lists for it, and its blocks run there from top to bottom:
//
//   ```yaml file=NAME   writes a file; so does any other language, such as ```csv file=NAME. A product, basis or
//                       valuation must pass `curtate check`, examples included, or fail it if the fence says `invalid`.
//   ```yaml             is checked in the same way. It must be a whole document, a policy file's `columns`, or a comment.
//   ```console          holds `$ COMMAND` lines, each followed by all that it prints: standard error, then standard
//                       output. Commands go to the shell, so quotes, `>`, `cat`, `git` and a closing `\` work, and
//                       `$ cd FOLDER` lasts for the page. A line of `...` stands for any number of lines, and `...`
//                       within a line for any text. Blank lines and the width of spaces are not compared.
//                       The exit code must be 0, unless the output shown has a line that starts with `error`, or the
//                       command ends with a comment such as `# exits with 1`.
//   ```sh               holds commands without their output, each of which must exit with 0. Those of npm would start
//                       the tests or the benchmarks again, so references.test.ts checks only that their scripts exist.
//   ```ts               runs as a module that can import "curtate" and the page's files. Where it has
//                       `console.log(…); // TEXT` lines, it must print those texts, in order.
//   ```text             is a drawing, and is not run. Any other block fails.
import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, symlinkSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { checkPaths } from "../../src/node/check/check.js";
import { CLI, folderWith, ROOT, writeFiles } from "../cli/curtate.js";
import { aroundColumns, GIVEN } from "./given.js";
import { blocksOf, PAGES } from "./pages.js";

const tidy = (text) =>
  text
    .split("\n")
    .map((line) => line.trim().replace(/\s+/g, " "))
    .filter(Boolean);

function expectShown(actual, shown, where) {
  const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const pattern = tidy(shown).map((line) =>
    line === "..." ? "(.*\\n)*?" : `${line.split("...").map(literal).join(".*")}\\n`,
  );
  const lines = tidy(actual).map((line) => `${line}\n`);
  // On a mismatch, comparing the two texts gives a readable difference.
  if (!new RegExp(`^${pattern.join("")}$`).test(lines.join(""))) expect.soft(actual, where).toBe(shown);
}

/** A folder in which `curtate` is both a command and a package. */
function openSession() {
  const home = folderWith({ "bin/curtate": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
  chmodSync(join(home, "bin/curtate"), 0o755);
  for (const folder of ["node_modules", "page"]) mkdirSync(join(home, folder));
  symlinkSync(ROOT, join(home, "node_modules/curtate"));
  const author = { NAME: "curtate", EMAIL: "curtate@example.com" };
  const git = Object.entries(author).flatMap(([key, text]) =>
    ["AUTHOR", "COMMITTER"].map((role) => [`GIT_${role}_${key}`, text]),
  );
  const env = { ...process.env, ...Object.fromEntries(git), PATH: join(home, "bin") + delimiter + process.env.PATH };
  return { cwd: join(home, "page"), env, encoding: "utf8" };
}

function runConsole(text, session, where) {
  const [before, ...entries] = text.replaceAll("\\\n", " ").split(/^\$ /m);
  expect(before, `${where}: a console block starts with a command`).toBe("");
  for (const entry of entries) {
    const [command, ...output] = entry.split("\n");
    const folder = /^cd (\S+)$/.exec(command)?.[1];
    if (folder) {
      session.cwd = resolve(session.cwd, folder);
      continue;
    }
    const { status, stdout, stderr } = spawnSync(command, { ...session, shell: true });
    expectShown(stderr + stdout, output.join("\n"), `${where}: ${command}`);
    const stated = /# exits with (\d)/.exec(command)?.[1];
    const allowed = stated ? [Number(stated)] : output.some((line) => line.startsWith("error")) ? [1, 2] : [0];
    expect.soft(allowed, `${where}: the exit code of ${command}\n${stderr}`).toContain(status);
  }
}

function runShell(text, session, where) {
  const script = text.replace(/^npm .*$/gm, "");
  const { status, stdout, stderr } = spawnSync("sh", ["-ec", script], session);
  expect.soft(status, `${where}: ${stderr}${stdout}`).toBe(0);
}

function runTypeScript(text, session, where) {
  buildSync({
    stdin: { contents: text, loader: "ts", resolveDir: session.cwd },
    outfile: join(session.cwd, "example.mjs"),
    bundle: true,
    packages: "external",
    format: "esm",
  });
  const { status, stdout, stderr } = spawnSync(process.execPath, ["example.mjs"], session);
  expect.soft(status, `${where}: ${stderr}`).toBe(0);
  const promised = [...text.matchAll(/console\.log\(.*\); \/\/ (.*)$/gm)].map((match) => match[1]);
  if (promised.length > 0) expectShown(stdout, promised.join("\n"), where);
}

async function checkYaml({ text, file, invalid, where }, session) {
  const keys = invalid ? [] : Object.keys(parse(text) ?? {});
  const isDocument = invalid || keys.some((key) => ["product", "basis", "valuation"].includes(key));
  if (!isDocument && (file || keys.length === 0)) return;
  const files = keys.join() === "columns" ? aroundColumns(text) : { [file ?? "example.yaml"]: text };
  writeFiles(session.cwd, files);
  const { diagnostics } = await checkPaths([join(session.cwd, Object.keys(files)[0])]);
  const errors = diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message);
  if (invalid) expect.soft(errors, where).not.toEqual([]);
  else expect.soft(errors, where).toEqual([]);
}

test.each(PAGES)("the examples of %s hold", async (page) => {
  const session = openSession();
  const { files = {}, command } = GIVEN[page] ?? {};
  writeFiles(session.cwd, files);
  if (command) runShell(command, session, page);
  for (const block of blocksOf(page)) {
    const { language, text, file, where } = block;
    if (file) writeFiles(session.cwd, { [file]: text });
    if (language === "yaml") await checkYaml(block, session);
    else if (file) continue;
    else if (language === "console") runConsole(text, session, where);
    else if (language === "sh") runShell(text, session, where);
    else if (language === "ts") runTypeScript(text, session, where);
    else expect.soft(language, `${where} is a block that nothing runs`).toBe("text");
  }
});
