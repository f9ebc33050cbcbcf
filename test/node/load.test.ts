import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBasis, loadProduct } from "../../src/node/load.js";
import { folderWith } from "../cli/curtate.js";

const PRODUCT = "product: mine\nbenefits:\n  death: { benefit: 1, discount: v^T }\n";
const faultOf = (loading) =>
  loading.then(
    () => expect.unreachable(),
    (error) => error.diagnostics[0],
  );

test("a path is relative to the file that holds it", async () => {
  const folder = folderWith({
    "bases/b.yaml": "basis: b\ninterest: 4%\nmortality: { table: ../tables/q.csv }",
    "tables/q.csv": "age,qx\n98,0.25\n99,0.5\n100,1\n",
  });
  const basis = await loadBasis("../bases/b.yaml", join(folder, "valuations/v.yaml"));
  expect(basis.mortality.source.table.ultimate).toEqual({ firstAge: 98, values: [0.25, 0.5, 1] });
});

test("a shipped name means the shipped file, with a warning where a file of that name is at hand", async () => {
  const from = join(folderWith({ "term.yaml": PRODUCT }), "v.yaml");
  const product = await loadProduct("term", from);
  expect([product.name, product.warnings[0].code]).toEqual(["term", "shipped-namesake"]);
  expect((await loadProduct("term.yaml", from)).name).toBe("mine");
});

test.each([
  ["endowmnet", "unknown-product", "Did you mean `endowment`?"],
  ["mine", "unknown-product", "Did you mean `mine.yaml`?"],
  ["constructor", "unknown-product", "curtate list"],
  ["", "unknown-product", "Give a path"],
  ["sult", "wrong-document", "curtate list"],
  ["Mine.yml", "missing-file", "mine.yaml"],
  ["folder\\mine.yaml", "missing-file", "Separate folders with `/`"],
  ["folder", "unreadable-file", "Name a file in it."],
])("`%s` is refused with a way forward", async (name, code, hint) => {
  const from = join(folderWith({ "mine.yaml": PRODUCT, "folder/mine.yaml": PRODUCT }), "v.yaml");
  expect(await faultOf(loadProduct(name, from))).toMatchObject({ code, hint: expect.stringContaining(hint) });
});

test("a huge file is refused unread", async () => {
  const path = join(folderWith({ "huge.yaml": "" }), "huge.yaml");
  truncateSync(path, 2 ** 28);
  expect(await faultOf(loadProduct(path))).toMatchObject({ code: "too-large" });
});

test("a product comes with the compiler's warnings", async () => {
  const folder = folderWith({ "p.yaml": PRODUCT.replace("benefit: 1", "when: T < 0, benefit: 1") });
  expect((await loadProduct(join(folder, "p.yaml"))).warnings).toMatchObject([{ severity: "warning", line: 3 }]);
});
