#!/usr/bin/env node
// Starts the command. Compiling it from source would take longer than a valuation does, so it is bundled as one
// script, which V8 can load from a code cache that the build makes. Any other release of Node compiles it as usual.
import { createRequire } from "node:module";

/** The path of the bundle of main.ts, from this file. Set by the build. */
declare const PROGRAM: string;

// Importing one of Node's modules would also load everything that it exports lazily.
const require = createRequire(import.meta.url);
const { readFileSync, renameSync, writeFileSync }: typeof import("node:fs") = require("node:fs");
const { fileURLToPath }: typeof import("node:url") = require("node:url");
const { Script }: typeof import("node:vm") = require("node:vm");
// Absent before Node 20.15, where the command starts without a cache.
const { crc32 }: Partial<typeof import("node:zlib")> = require("node:zlib");
const CHECKSUM_BYTES = 4;

const filename = fileURLToPath(new URL(PROGRAM, import.meta.url));
// `run` uses far more of the code than other commands do, and a larger cache takes longer to load.
const cache = `${filename}.${process.argv[2] === "run" ? "run" : "value"}-${process.version}-${process.arch}.cache`;
const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: readCache() });

/** V8 does not check a cache's content, and aborts on a damaged one. So the file ends with a checksum. */
function readCache(): Buffer | undefined {
  if (crc32 === undefined) return undefined;
  try {
    const file = readFileSync(cache);
    const data = file.subarray(0, -CHECKSUM_BYTES);
    return crc32(data) === file.readUInt32LE(data.length) ? data : undefined;
  } catch {
    return undefined;
  }
}

if (process.env.CURTATE_SAVE_CODE_CACHE && crc32 !== undefined) {
  // At exit the cache holds every function that the command called, and not only the outermost.
  process.on("exit", () => {
    const data = script.createCachedData();
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(crc32(data));
    writeFileSync(`${cache}.${process.pid}`, Buffer.concat([data, checksum]));
    renameSync(`${cache}.${process.pid}`, cache);
  });
}

script.runInThisContext()(require, import.meta.url, (name: string) => import(name));
