import { chmodSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeOutput, writeOutputs } from "../../src/node/output/write.js";
import { folderWith } from "../cli/curtate.js";

function setUp(files = {}) {
  const folder = folderWith(files);
  const at = (name: string) => join(folder, name);
  return { folder, at, text: (name: string) => readFileSync(at(name), "utf8") };
}

test("the old file stands until the new one is whole", async () => {
  const { folder, at, text } = setUp({ "out.csv": "old" });
  await writeOutputs([], (open) => {
    const write = open(at("out.csv"));
    write("new ");
    write(new TextEncoder().encode("rows"));
    expect(text("out.csv")).toBe("old");
  });
  expect([text("out.csv"), readdirSync(folder)]).toEqual(["new rows", ["out.csv"]]);
});

test("work that fails leaves no file and no listener", async () => {
  const { folder, at } = setUp();
  const listeners = () => ["SIGINT", "SIGHUP", "exit"].map((event) => process.listenerCount(event));
  const before = listeners();
  const writing = writeOutputs([], (open) => {
    open(at("a.csv"))("whole");
    open(at("b.csv"))("half");
    throw new Error("stop");
  });
  await expect(writing).rejects.toThrow("stop");
  expect([readdirSync(folder), listeners()]).toEqual([[], before]);
});

test.each([[{ "real.csv": "old" }], [{}]])("a link is written through, not replaced: %o", async (files) => {
  const { at, text } = setUp(files);
  symlinkSync("real.csv", at("link.csv"));
  await writeOutput(at("link.csv"), "new");
  expect([readlinkSync(at("link.csv")), text("real.csv")]).toEqual(["real.csv", "new"]);
});

test("two ways to one new file clash", async () => {
  const { folder, at } = setUp();
  symlinkSync(".", at("here"));
  const writing = writeOutputs([], (open) => [open(at("a.csv")), open(at("here/a.csv"))]);
  await expect(writing).rejects.toThrow("is already being written");
  expect(readdirSync(folder)).toEqual(["here"]);
});

test("two writers of one path do not mix their bytes", async () => {
  const { at, text } = setUp();
  await Promise.all(["the longer text", "short"].map((content) => writeOutput(at("a.csv"), content)));
  expect(["the longer text", "short"]).toContain(text("a.csv"));
});

test("a name as long as a disk allows is written", async () => {
  const { at, text } = setUp();
  const name = `${"x".repeat(251)}.csv`;
  await writeOutput(at(name), "rows");
  expect(text(name)).toBe("rows");
});

test("a host that handles a signal itself keeps its files", async () => {
  const { at, text } = setUp();
  process.once("SIGHUP", () => {});
  await writeOutputs([], (open) => {
    const write = open(at("a.csv"));
    process.emit("SIGHUP", "SIGHUP");
    write("rows");
  });
  expect(text("a.csv")).toBe("rows");
});

test.each([
  ["missing/out.csv", "its folder does not exist"],
  [".", "it is a folder"],
  ["new/", "it is a folder"],
  ["file/out.csv", "part of its path is not a folder"],
])("`%s` is refused as it is opened", async (name, reason) => {
  const { at } = setUp({ file: "" });
  await writeOutputs([], (open) => expect(() => open(at(name))).toThrow(reason));
});

test.skipIf(process.getuid?.() === 0)("a read-only file is kept", async () => {
  const { at, text } = setUp({ "signed-off.csv": "old" });
  chmodSync(at("signed-off.csv"), 0o444);
  await expect(writeOutput(at("signed-off.csv"), "new")).rejects.toThrow("permission is denied");
  expect(text("signed-off.csv")).toBe("old");
});
