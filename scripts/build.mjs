// Builds dist/. With --quick it leaves out the type declarations.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const quick = process.argv.includes("--quick");
const manifest = JSON.parse(readFileSync("package.json", "utf8"));

const ENTRIES = {
  index: "src/index.ts",
  browser: "src/browser.ts",
  cli: "src/cli/main.ts",
  worker: "src/node/worker.ts",
};
const GENERATED = "src/formats/documents/generated";
/** A quick build keeps recent chunks, which a command that is still running may yet import. */
const STALE_AFTER_MS = quick ? 10 * 60_000 : 0;

const filesIn = (folder) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []);
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const runNode = (...args) => execFileSync(process.execPath, args, { stdio: ["ignore", 2, 2] });

function generate() {
  const newestSource = Math.max(...[...filesIn("schemas"), "scripts/generate.mjs"].map(modified));
  const outputs = filesIn(GENERATED).map(modified);
  if (!quick || outputs.length === 0 || Math.min(...outputs) < newestSource) runNode("scripts/generate.mjs");
}

/** Gives bundled CommonJS its `require` of Node's modules without putting `node:module` in the browser's chunks. */
const requireBuiltins = {
  name: "require-builtins",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === "require-call" ? { path, namespace: "builtin" } : { path, external: true, sideEffects: false },
    );
    bundler.onResolve({ filter: /^loader$/, namespace: "builtin" }, ({ path }) => ({ path, namespace: "builtin" }));
    bundler.onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
      contents:
        path === "loader"
          ? 'import { createRequire } from "node:module"; export const load = createRequire(import.meta.url);'
          : `module.exports = require("loader").load(${JSON.stringify(path)});`,
    }));
  },
};

function licenceNotices(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${name} is bundled, but has no licence file to pass on.`);
    return `${name} ${version}\n\n${readFileSync(join(folder, licence), "utf8").trim()}\n`;
  });
  return ["The files in this folder include the following software.\n", ...notices].join(`\n${"-".repeat(80)}\n\n`);
}

function replaceFile(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.tmp`;
  writeFileSync(draft, contents, { mode: path.endsWith("cli.js") ? 0o755 : 0o644 });
  renameSync(draft, path);
}

async function bundle() {
  const { outputFiles, metafile } = await build({
    entryPoints: Object.fromEntries(Object.entries(ENTRIES).filter(([, source]) => existsSync(source))),
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    // Neutral picks each library's ES module, which can be pruned and which runs in a browser too.
    platform: "neutral",
    mainFields: ["module", "main"],
    target: "es2022",
    external: Object.keys(manifest.dependencies),
    plugins: [requireBuiltins],
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  // Chunks go before the entries that import them, so dist/ works at every moment.
  const isChunk = ({ path }) => dirname(path) === resolve("dist/chunks");
  for (const { path, contents } of outputFiles.toSorted((a, b) => isChunk(b) - isChunk(a))) replaceFile(path, contents);
  replaceFile("dist/THIRD-PARTY-NOTICES.txt", licenceNotices(Object.keys(metafile.inputs)));
  const current = new Set(outputFiles.map(({ path }) => path));
  for (const path of filesIn(resolve("dist/chunks"))) {
    if (!current.has(path) && Date.now() - modified(path) >= STALE_AFTER_MS) rmSync(path, { force: true });
  }
}

function declareTypes() {
  rmSync("dist/types", { recursive: true, force: true });
  runNode("node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json");
}

try {
  generate();
  await bundle();
  if (!quick) declareTypes();
} catch (error) {
  // esbuild and the child processes have already said what is wrong.
  if (!error.errors && !error.status) throw error;
  process.exitCode = 1;
}
