import { readdirSync, readFileSync, readlinkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openOutput, writeOutput } from "../../src/node/output.js";
import { folderWith } from "../cli/curtate.js";

test("the old file stands until the new one is whole", () => {
  const folder = folderWith({ "out.csv": "old" });
  const output = openOutput(join(folder, "out.csv"));
  output.write("new ");
  output.write(new TextEncoder().encode("rows"));
  expect(readFileSync(join(folder, "out.csv"), "utf8")).toBe("old");
  output.commit();
  output.discard();
  expect(readFileSync(join(folder, "out.csv"), "utf8")).toBe("new rows");
  expect(readdirSync(folder)).toEqual(["out.csv"]);
});

test("a discarded file leaves nothing behind", () => {
  const folder = folderWith();
  const listeners = process.listenerCount("SIGINT");
  const output = openOutput(join(folder, "out.csv"));
  output.write("half");
  output.discard();
  expect(readdirSync(folder)).toEqual([]);
  expect(process.listenerCount("SIGINT")).toBe(listeners);
});

test("a link is written through, not replaced", () => {
  const folder = folderWith({ "real.csv": "old" });
  symlinkSync("real.csv", join(folder, "link.csv"));
  writeOutput(join(folder, "link.csv"), "new");
  expect(readlinkSync(join(folder, "link.csv"))).toBe("real.csv");
  expect(readFileSync(join(folder, "real.csv"), "utf8")).toBe("new");
});

test("a path that cannot be written says why", () => {
  const folder = folderWith();
  expect(() => writeOutput(join(folder, "missing/out.csv"), "")).toThrow(/its folder does not exist/);
  expect(() => writeOutput(folder, "")).toThrow(/it is a folder/);
});
