import type { Basis, BasisTable } from "../basis/basis.js";
import { type Diagnostic, warning } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { lookupOf } from "../expression/bands.js";
import { textCode } from "../expression/text-code.js";
import { type Expr, type LookupTable, rewrite } from "../expression/tree.js";
import { type Product, tablesOf } from "../product/product.js";

/** By product, and then by a basis's list of tables, which its shocked copies share. */
const copies = new WeakMap<Product, WeakMap<Basis["tables"], Product>>();
const pathCopies = new WeakMap<Product, Product>();
const originals = new WeakMap<Product, Product>();

/**
 * The product with the basis's tables in place of its own of the same names, or the product itself where there are
 * none. A pricing basis and a reserve's basis each replace tables for themselves, so each needs its own call.
 */
export function productOn(given: Product, { tables, paths }: Basis): Product {
  const original = originalOf(given);
  const product = withTables(original, tables);
  if (!paths) return product;
  const copy = pathCopies.get(product) ?? { ...product, isOnPaths: true };
  pathCopies.set(product, copy);
  originals.set(copy, original);
  return copy;
}

function withTables(product: Product, tables: Basis["tables"]): Product {
  if (tables.length === 0) return product;
  const known = copies.get(product) ?? new WeakMap<Basis["tables"], Product>();
  copies.set(product, known);
  const copy = known.get(tables) ?? replaceTables(product, tables);
  known.set(tables, copy);
  originals.set(copy, product);
  return copy;
}

/** The product with its own tables. */
export function originalOf(product: Product): Product {
  return originals.get(product) ?? product;
}

/** Warns of a basis's table that nothing reads, where a product has one with a name near it that is not replaced. */
export function misspeltTables(products: readonly Product[], { tables }: Basis): Diagnostic[] {
  const unread = tables.filter(({ isRead }) => !isRead);
  const own = unread.length === 0 ? [] : products.flatMap(tablesOf).map(({ name }) => name);
  const kept = own.filter((name) => tables.every(({ table }) => table.name !== name));
  return unread.flatMap(({ table: { name }, place }) => {
    const hint = own.includes(name) ? undefined : didYouMean(name, kept);
    const message = `Nothing here reads the basis's table \`${name}\`, so it has no effect.`;
    return hint === undefined ? [] : warning("unread-table", message, hint, place);
  });
}

function replaceTables(product: Product, tables: readonly BasisTable[]): Product {
  const replacements = new Map<LookupTable, LookupTable>();
  for (const own of tablesOf(product)) {
    const other = tables.find(({ table }) => table.name === own.name);
    if (other) replacements.set(own, conformed(other, own, product.name));
  }
  if (replacements.size === 0) return product;
  const replaced = (tree: Expr): Expr =>
    rewrite(tree, (node) =>
      node.kind === "lookup"
        ? lookupOf(replacements.get(node.table) ?? node.table, (node.written ?? node.args).map(replaced), node.place)
        : undefined,
    );
  // Formulas are found by their shape, so that none is missed. A reserve's basis has tables of its own.
  const copied = (part: unknown, key?: string): unknown => {
    if (key === "tree") return replaced(part as Expr);
    if (typeof part !== "object" || part === null || ["basis", "syntax", "place", "examples"].includes(key ?? ""))
      return part;
    if (Array.isArray(part)) return part.map((item) => copied(item));
    return Object.fromEntries(Object.entries(part).map(([name, item]) => [name, copied(item, name)]));
  };
  return copied(product) as Product;
}

/** The basis's table, with its keys in the order and of the types that the product's look-ups give them. */
function conformed(
  { table, place }: BasisTable,
  { name, columns: wanted = [] }: LookupTable,
  product: string,
): LookupTable {
  const { columns = [] } = table;
  const plain = (heading: string): string => heading.toLowerCase().replace(/[ _-]+/g, "_");
  const order = wanted.map(({ heading }) => columns.findIndex((column) => plain(column.heading) === plain(heading)));
  if (columns.length !== wanted.length || order.includes(-1)) {
    const [theirs, own] = [columns, wanted].map((list) => list.map(({ heading }) => heading).join(", "));
    const message = `The basis's table \`${name}\` has the keys [${theirs}], but the one that it replaces in \`${product}\` has [${own}].`;
    refuse(
      "table-keys",
      message,
      "Give it the same `keys`, or another name. A list has the one key `position`.",
      place,
    );
  }
  const worded = wanted.findIndex(({ texts }, at) => !texts && columns[order[at]].texts);
  const banded = wanted.findIndex(({ texts }, at) => texts && table.bands?.includes(order[at]));
  if (worded >= 0 || banded >= 0) {
    const [at, theirs, own] = worded >= 0 ? [worded, "text", "numbers"] : [banded, "bands", "text"];
    const message = `The key \`${wanted[at].heading}\` of the basis's table \`${name}\` holds ${theirs}, but \`${product}\` looks it up by ${own}.`;
    refuse("table-keys", message, "Give it the same kind of keys as the product's table.", place);
  }
  // Classes such as `1` and `2` are labels to a product whose own table also has a class `A`.
  const isLabel = wanted.map(({ texts }, at) => texts !== undefined && !columns[order[at]].texts);
  return {
    ...table,
    keys: table.keys.map((row) => order.map((from, at) => (isLabel[at] ? textCode(String(row[from])) : row[from]))),
    columns: order.map((from, at) =>
      isLabel[at]
        ? { ...columns[from], texts: [...new Set(table.keys.map((row) => String(row[from])))] }
        : columns[from],
    ),
    bands: table.bands?.map((from) => order.indexOf(from)),
  };
}
