// Builds dist/. With --quick it leaves out the type declarations.
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const quick = process.argv.includes("--quick");
const manifest = JSON.parse(readFileSync("package.json", "utf8"));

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

function licenceNotices(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    // A few packages state their licence only in package.json.
    if (!licence && license && author)
      return `${name} ${version}\n\nBy ${author.name ?? author}, under the ${license} licence.\n`;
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

const COMMON = {
  bundle: true,
  // Neutral picks each library's ES module, which can be pruned and which runs in a browser too.
  platform: "neutral",
  mainFields: ["module", "main"],
  target: "es2022",
  external: [...Object.keys(manifest.dependencies), "node:*"],
  legalComments: "none",
  // This inlines numeric constants, which V8 would otherwise load and check on each use.
  minifySyntax: true,
  metafile: true,
  write: false,
  logLevel: "warning",
};

function bundleLibrary() {
  return build({
    ...COMMON,
    entryPoints: { index: "src/index.ts", browser: "src/browser.ts" },
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    splitting: true,
    format: "esm",
  });
}

/** A run's worker is one small file, since the run waits for it to load. */
function bundleWorker() {
  return build({
    ...COMMON,
    entryPoints: ["src/node/worker.ts"],
    outfile: "dist/worker.js",
    format: "esm",
    minify: true,
  });
}

/** Commander loads child_process at once, at a cost of 10 ms, for a feature that curtate does not use. */
const spawnOnDemand = {
  name: "spawn-on-demand",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /node_modules.commander/.test(importer) ? { path, namespace: "on-demand" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "on-demand" }, () => ({
      contents: 'exports.spawn = (...args) => require("node:child_process").spawn(...args);',
    }));
  },
};

/** The command, as the one function that src/cli/launch.ts calls. A module in it still runs only when imported. */
async function bundleCommand() {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: ["src/cli/main.ts"],
    format: "cjs",
    // Half the size loads sooner. The library keeps its names, for its users' stack traces.
    minify: true,
    define: { "import.meta.url": "launcherUrl" },
    plugins: [spawnOnDemand],
  });
  // A cached script cannot use import(), so the launcher lends its own.
  let body = outputFiles[0].text;
  for (const { path, kind } of Object.values(metafile.outputs)[0].imports) {
    if (kind === "dynamic-import") body = body.replaceAll(`import("${path}")`, `launcherImport("${path}")`);
  }
  // ASCII is read several times faster than UTF-8.
  body = body.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const text = `(function (require, launcherUrl, launcherImport) {\n${body}})\n`;
  // V8 matches a cache to its source by length alone, so the name must change with the content.
  const program = `chunks/command-${createHash("sha256").update(text).digest("hex").slice(0, 12)}.js`;
  const launcher = await build({
    ...COMMON,
    entryPoints: ["src/cli/launch.ts"],
    outfile: "dist/cli.js",
    format: "esm",
    define: { PROGRAM: JSON.stringify(program) },
  });
  return { metafile, outputFiles: [{ path: resolve("dist", program), contents: text }, ...launcher.outputFiles] };
}

/** The language server and its worker. The protocol's library is CommonJS, and needs Node's `require`. */
function bundleLanguageServer() {
  return build({
    ...COMMON,
    entryPoints: { lsp: "src/node/lsp/server.ts", "lsp-worker": "src/node/lsp/worker.ts" },
    outdir: "dist/editor",
    outExtension: { ".js": ".cjs" },
    platform: "node",
    format: "cjs",
    minify: true,
    define: { "import.meta.url": "moduleUrl" },
    banner: { js: 'const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
  });
}

/** The playground's script and its worker, each with all its libraries, since the page may load nothing. */
async function bundlePlayground() {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: { page: "src/playground/page/main.ts", "page-worker": "src/playground/worker.ts" },
    outdir: "dist/editor",
    platform: "browser",
    mainFields: undefined,
    external: [],
    format: "iife",
    minify: true,
  });
  const contents = licenceNotices([...Object.keys(metafile.inputs), "node_modules/ajv"]);
  return { metafile, outputFiles: [...outputFiles, { path: resolve("dist/editor/page-notices.txt"), contents }] };
}

async function bundle() {
  const bundles = await Promise.all([
    bundleLibrary(),
    bundleWorker(),
    bundleCommand(),
    bundleLanguageServer(),
    bundlePlayground(),
  ]);
  const files = bundles.flatMap(({ outputFiles }) => outputFiles);
  // Chunks go before the entries that import them, so dist/ works at every moment.
  const isChunk = ({ path }) => dirname(path) === resolve("dist/chunks");
  for (const { path, contents } of files.toSorted((a, b) => isChunk(b) - isChunk(a))) replaceFile(path, contents);
  const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  // The generated validators already have ajv's run-time helpers in them.
  replaceFile("dist/THIRD-PARTY-NOTICES.txt", licenceNotices([...inputs, "node_modules/ajv"]));
  for (const path of filesIn(resolve("dist/chunks"))) {
    const current = files.some((file) => path.startsWith(file.path));
    if (!current && Date.now() - modified(path) >= STALE_AFTER_MS) rmSync(path, { force: true });
  }
}

/** `curtate emit` copies declarations from these files into each module, and the package has no src/. */
function saveEngineSources() {
  const sources = {};
  const paths = new Set(["emit/plain-runtime.ts", "runtime/index.ts", "valuation/percentile-premium.ts"]);
  for (const path of paths) {
    sources[path] = readFileSync(join("src", path), "utf8").replaceAll("\r\n", "\n");
    for (const [, name] of sources[path].matchAll(/ from "(\..*)\.js";$/gm))
      paths.add(posix.join(path, "..", `${name}.ts`));
  }
  replaceFile("dist/engine-sources.json", JSON.stringify(sources));
}

/** Each of these adds what it calls to the cache. The command works without one, so a fault is left to the tests. */
function saveCodeCache() {
  const folder = mkdtempSync(join(tmpdir(), "curtate-build-"));
  const table = join(folder, "table.csv");
  writeFileSync(
    table,
    `age,qx\n${Array.from({ length: 121 }, (_, age) => `${age},${1.08 ** (age - 120)}\n`).join("")}`,
  );
  const typical = [
    "value endowment term-continuous temporary-annuity --basis sult --age 40 --set n=20 --set m=12".split(" "),
    ["run", "templates/valuations/in-force.yaml"],
    ["run", "products/catalogue.yaml", "--interest", "4%", "--mortality", table, "--json"],
  ];
  const env = { ...process.env, CURTATE_SAVE_CODE_CACHE: "1" };
  for (const args of typical)
    spawnSync(process.execPath, ["dist/cli.js", ...args], { env, stdio: "ignore", timeout: 30_000 });
  rmSync(folder, { recursive: true });
}

function declareTypes() {
  rmSync("dist/types", { recursive: true, force: true });
  runNode("node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json");
}

try {
  generate();
  await bundle();
  saveEngineSources();
  saveCodeCache();
  if (!quick) declareTypes();
} catch (error) {
  // esbuild and the child processes have already said what is wrong.
  if (!error.errors && !error.status) throw error;
  process.exitCode = 1;
}
