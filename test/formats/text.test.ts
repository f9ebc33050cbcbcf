import { expect, test } from "vitest";
import { decodeText } from "../../src/formats/text.js";
import { fileOf } from "./fixtures.js";

const TEXT = "Age;Männer\r\n0–1;€5";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-8 with an end-of-file mark", Buffer.from(`${TEXT}\x1a`)],
  ["UTF-16LE with a mark", utf16(`\ufeff${TEXT}`)],
  ["UTF-16LE without", utf16(TEXT)],
  ["UTF-16BE with a mark", utf16(`\ufeff${TEXT}`).swap16()],
  ["UTF-16BE without", utf16(TEXT).swap16()],
  ["Windows-1252", Buffer.from("Age;M\xe4nner\r\n0\x961;\x805", "latin1")],
])("decodes %s", (_, bytes) => {
  expect(decodeText(fileOf(bytes))).toBe(TEXT);
});

test("refuses bytes that are not text", () => {
  expect(() => decodeText(fileOf([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 13]))).toThrow(/not a text file/);
});
