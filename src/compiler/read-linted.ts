import type { Files, SourceFile } from "../formats/files.js";
import type { Product } from "../product/product.js";
import { readProduct } from "../product/read.js";
import { lintProduct } from "./lint.js";

/** A checked product, with the warnings that only the compiler's analysis can give. */
export async function readLintedProduct(file: SourceFile, files: Files): Promise<Product> {
  const product = await readProduct(file, files);
  return { ...product, warnings: [...product.warnings, ...lintProduct(product)] };
}
