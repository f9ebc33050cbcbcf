import { readDraft } from "../formats/documents/document.js";
import { compact } from "../formats/documents/values.js";
import type { Files, SourceFile } from "../formats/files.js";
import type { Basis } from "./basis.js";
import { readDecrement, readTransition } from "./document/exits.js";
import { Inputs } from "./document/inputs.js";
import { readInterest } from "./document/interest.js";
import { readMortality } from "./document/mortality.js";

/** Reads and checks a basis, with the tables and curves that it refers to. Throws a CurtateError with every fault. */
export async function readBasis(file: SourceFile, files: Files): Promise<Basis> {
  const document = readDraft(file, "basis");
  const { data } = document;
  const { basis: name = "", title, description } = data;
  const inputs = new Inputs(document);
  const context = { source: document, files, inputs };
  const interest = await readInterest(context, ["interest"], data.interest);
  const mortality = await readMortality(context, ["mortality"], data.mortality);
  const moves = document
    .keysOf(["transitions"])
    .flatMap((from) => document.keysOf(["transitions", from]).map((to) => ({ from, to })));
  const transitions = await readEach(moves, ({ from, to }) => readTransition(context, from, to, data.transitions));
  const decrements = await readEach(document.keysOf(["decrements"]), (name) =>
    readDecrement(context, ["decrements", name], data.decrements?.[name]),
  );
  const indices = await readEach(document.keysOf(["indices"]), async (name) => {
    const growth = await readInterest(context, ["indices", name], data.indices?.[name]);
    return growth && { name, place: document.placeOfKey(["indices", name]), growth };
  });
  inputs.checkParameters();
  const warnings = document.faults.settle();
  if (!interest) throw new Error("A part of the basis was dropped without a fault.");
  const { parameters, reads } = inputs;
  const place = document.placeOf(["basis"]);
  const rates = { interest, mortality, transitions, decrements, indices };
  return compact({ name, title, description, place, ...rates, parameters, reads, warnings });
}

/** One after another, so that faults and names keep the document's order. Those at fault are left out. */
async function readEach<Key, Item>(
  keys: readonly Key[],
  read: (key: Key) => Promise<Item | undefined>,
): Promise<Item[]> {
  const items: Item[] = [];
  for (const key of keys) {
    const item = await read(key);
    if (item) items.push(item);
  }
  return items;
}
