import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { transformSync } from "esbuild";
import { ROOT, writeFiles } from "../cli/curtate.js";

const STRICTER = [
  ...["noUnusedLocals", "noUnusedParameters", "noImplicitOverride", "noImplicitReturns", "noFallthroughCasesInSwitch"],
  ...[
    "isolatedModules",
    "verbatimModuleSyntax",
    "declaration",
    "noUncheckedIndexedAccess",
    "exactOptionalPropertyTypes",
  ],
];

/** What tsc says of a folder's modules, with no library but ES2020's: neither Node nor the DOM. */
export function compilerFaults(folder: string) {
  const flags = Object.fromEntries(STRICTER.map((flag) => [flag, true]));
  const compilerOptions = { strict: true, noEmit: true, target: "es2020", lib: ["es2020"], types: [], ...flags };
  writeFiles(folder, { "tsconfig.json": JSON.stringify({ compilerOptions }) });
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc], { cwd: folder, encoding: "utf8" });
  return status === 0 ? "" : `${status} ${stdout.slice(0, 3000)}${stderr.slice(0, 1000)}`;
}

/** Runs a module where there is nothing to import and no code can be generated, and gives its exports. */
export function exportsOf(text: string) {
  const { code } = transformSync(text, { loader: "ts", format: "iife", globalName: "emitted", target: "es2020" });
  // A context's globals are slow to reach.
  const script = `((Math, Number, Infinity) => { "use strict"; ${code}; return emitted; })(Math, Number, Infinity)`;
  return runInContext(script, createContext({}, { codeGeneration: { strings: false } }));
}
