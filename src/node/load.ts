import type { Basis } from "../basis/basis.js";
import { readBasis } from "../basis/read.js";
import type { FoundFile, ValuationFiles } from "../batch/files.js";
import { readLintedProduct } from "../compiler/lint.js";
import type { Place } from "../diagnostics/diagnostic.js";
import type { Product } from "../product/product.js";
import { valuationDisk } from "./valuation-files.js";

/**
 * Reads and checks a product.
 * @param pathOrName A path, or the name of a shipped product.
 * @param from The file that the path is relative to. Default: the working folder.
 * @param place Where the path was written, for messages.
 */
export function loadProduct(pathOrName: string, from?: string, place?: Place): Promise<Product> {
  return productFrom(valuationDisk, pathOrName, from, place);
}

/**
 * Reads and checks a basis, with the tables that it names.
 * @param pathOrName A path, or the name of a shipped basis.
 * @param from The file that the path is relative to. Default: the working folder.
 * @param place Where the path was written, for messages.
 */
export function loadBasis(pathOrName: string, from?: string, place?: Place): Promise<Basis> {
  return basisFrom(valuationDisk, pathOrName, from, place);
}

export function productFrom(files: ValuationFiles, pathOrName: string, from?: string, place?: Place): Promise<Product> {
  return readFound(files.find("product", pathOrName, from, place), readLintedProduct, files);
}

export function basisFrom(files: ValuationFiles, pathOrName: string, from?: string, place?: Place): Promise<Basis> {
  return readFound(files.find("basis", pathOrName, from, place), readBasis, files);
}

async function readFound<Document extends Product | Basis>(
  finding: Promise<FoundFile>,
  read: (file: FoundFile, files: ValuationFiles) => Promise<Document>,
  files: ValuationFiles,
): Promise<Document> {
  const found = await finding;
  const document = await read(found, files);
  return { ...document, warnings: [...(found.warnings ?? []), ...document.warnings] };
}
