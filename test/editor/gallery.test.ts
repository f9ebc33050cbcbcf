import { expect, test } from "vitest";
import { playground } from "../../src/node/playground.js";
import { evaluate } from "../../src/playground/evaluate.js";
import { workspaceOf } from "../../src/playground/workspace.js";
import { curtate } from "../cli/curtate.js";

test("every product in the gallery opens with a policy, a basis and the files that it needs", async () => {
  const { gallery } = JSON.parse(/<script id="parts"[^>]*>(.*?)<\/script>/s.exec(await playground())[1]);
  const products = gallery.filter(({ kind }) => kind === "product");
  expect(products.length).toBeGreaterThan(40);
  for (const { name, text, example } of products) {
    const session = {
      product: text,
      basis: gallery.find((each) => each.kind === "basis" && each.name === example.basis)?.text,
      options: new Map(example.options),
      parameters: new Map(example.parameters),
      files: new Map(),
    };
    // The reports themselves would take too long, so each is left once its inputs are known.
    const inputs = await evaluate(session, workspaceOf(session, gallery), (progress) => {
      throw progress.inputs;
    }).catch((thrown) => thrown);
    expect(inputs, name).toContainEqual(expect.objectContaining({ name: "age" }));
  }
});

test("the page is never written over a document", () => {
  expect(curtate("playground --out term.yaml")).toMatchObject({ status: 2, stderr: expect.stringContaining(".html") });
});
