import type { TableBinding } from "../expression/scope.js";
import { compact } from "../formats/documents/values.js";
import type { Files, SourceFile } from "../formats/files.js";
import { heldInMemory } from "../formats/large-file.js";
import { codesOf, readTable } from "../product/document/tables.js";
import type { Basis } from "./basis.js";
import type { Context } from "./document/context.js";
import { readDecrement, readTransition } from "./document/exits.js";
import { type BasisDraft, ExtendsChain } from "./document/extends-chain.js";
import { readInterest } from "./document/interest.js";
import { readMortality } from "./document/mortality.js";
import { BasisNames } from "./document/names.js";
import { readDeclarations } from "./document/parameters.js";
import { readPaths } from "./document/paths.js";

/**
 * Reads and checks a basis, with the bases that it extends and the tables and curves that it refers to. Each part is
 * read from the nearest document that has it. Throws a CurtateError with every fault.
 */
export async function readBasis(file: SourceFile, files: Files): Promise<Basis> {
  const chain = await ExtendsChain.read(file, files);
  const { own } = chain;
  const sources = chain.documents.slice(1).map(({ file }) => ({ key: "extends", file }));
  const filesFor = (key: string): Files => {
    const noted = <File extends { readonly name: string }>(found: File): File => {
      if (!sources.some((each) => each.key === key && each.file === found.name))
        sources.push({ key, file: found.name });
      return found;
    };
    return {
      read: async (path, from, place) => noted(await files.read(path, from, place)),
      open: async (path, from, place) =>
        noted((await files.open?.(path, from, place)) ?? heldInMemory(await files.read(path, from, place))),
    };
  };

  const declarations = readDeclarations(chain);
  // The product may declare a code that the basis does not, so a column with words keeps all its cells as written.
  const spelling = { codes: codesOf([...declarations.values()]), keepsLabels: true };
  const bindings = new Map<string, TableBinding>();
  for (const name of chain.keysOf(["tables"])) {
    const source = chain.documentWith(["tables", name]);
    const written = source.data.tables?.[name];
    const binding = await own.faults.attemptAsync(() =>
      readTable(source, name, written, filesFor(`tables.${name}`), spelling),
    );
    if (binding) bindings.set(name, binding);
  }
  const inputs = new BasisNames(chain, bindings, declarations);
  const readAt = <Part>(
    path: string[],
    read: (context: Context, data: BasisDraft["data"], path: string[]) => Part,
  ): Part => {
    const source = chain.documentWith(path);
    return read({ source, files: filesFor(path.join(".")), inputs }, source.data, path);
  };

  const interest = await readAt(["interest"], (context, data, path) => readInterest(context, path, data.interest));
  const mortality = await readAt(["mortality"], (context, data, path) => readMortality(context, path, data.mortality));
  const moves = chain
    .keysOf(["transitions"])
    .flatMap((from) => chain.keysOf(["transitions", from]).map((to) => ({ from, to })));
  const transitions = await readEach(moves, ({ from, to }) =>
    readAt(["transitions", from, to], (context, data) => readTransition(context, from, to, data.transitions)),
  );
  const decrements = await readEach(chain.keysOf(["decrements"]), (name) =>
    readAt(["decrements", name], (context, data, path) => readDecrement(context, path, data.decrements?.[name])),
  );
  const indices = await readEach(chain.keysOf(["indices"]), (name) =>
    readAt(["indices", name], async (context, data, path) => {
      const growth = await readInterest(context, path, data.indices?.[name]);
      return growth && { name, place: context.source.placeOfKey(path), growth };
    }),
  );
  const paths = await readAt(["paths"], (context, data) => readPaths(context, data.paths, { interest, indices }));
  const parameters = inputs.readParameters();
  inputs.warnOfUnused();
  const warnings = own.faults.settle();
  if (!interest) throw new Error("A part of the basis was dropped without a fault.");

  const tables = [...bindings].map(([name, { table }]) => {
    const place = chain.documentWith(["tables", name]).placeOfKey(["tables", name]);
    return { table, isRead: inputs.isRead(name), place };
  });
  const { basis: name = "", title, description } = own.data;
  return compact({
    ...{ name, title, description, place: own.placeOf(["basis"]) },
    ...{ interest, mortality, transitions, decrements, indices, paths, tables },
    ...{ parameters, declarations: [...inputs.declarations.values()], reads: inputs.reads, sources, warnings },
  });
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
