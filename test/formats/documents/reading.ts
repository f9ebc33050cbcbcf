import { readBasis } from "../../../src/basis/read.js";
import { CurtateError, refuse } from "../../../src/diagnostics/error.js";
import { readProduct } from "../../../src/product/read.js";

export const fileOf = (content, name = "case.yaml") => ({
  name,
  bytes: typeof content === "string" ? new TextEncoder().encode(content) : content,
});

const filesOf = (texts) => ({
  read: async (path, _from, place) =>
    Object.hasOwn(texts, path)
      ? fileOf(texts[path], path)
      : refuse("missing-file", `No file \`${path}\`.`, undefined, place),
});

export const productOf = (content, files = {}) => readProduct(fileOf(content), filesOf(files));
export const basisOf = (content, files = {}) => readBasis(fileOf(content), filesOf(files));

/** The CurtateError that a reading ends in. Anything else fails the test. */
export async function refusal(reading) {
  const outcome = await reading.catch((error) => error);
  if (outcome instanceof CurtateError) return outcome;
  throw outcome instanceof Error ? outcome : new Error("The document was accepted.");
}

export const codesOf = async (reading) => (await refusal(reading)).diagnostics.map(({ code }) => code);

/** An input above its diagnostics, so that the wording can be judged from a snapshot alone. */
export const beside = async (text, read) =>
  `\n${text.trimEnd()}\n${"-".repeat(40)}\n${(await refusal(read(text))).message}\n`;
