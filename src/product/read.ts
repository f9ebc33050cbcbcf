import { readDraft } from "../formats/documents/document.js";
import { compact } from "../formats/documents/values.js";
import type { Files, SourceFile } from "../formats/files.js";
import { readExamples } from "./document/examples.js";
import { readDecrements, readFlows, readPremium } from "./document/flows.js";
import { Names } from "./document/names.js";
import { readParameters } from "./document/parameters.js";
import { readTables } from "./document/tables.js";
import type { Product } from "./product.js";

/** Reads and checks a product, with the tables that it refers to. Throws a CurtateError with every fault. */
export async function readProduct(file: SourceFile, files: Files): Promise<Product> {
  const document = readDraft(file, "product");
  const { product: name = "", title, description, notation } = document.data;
  const parameters = readParameters(document);
  const names = new Names(document, parameters, await readTables(document, files));
  const decrements = readDecrements(document, names);
  const premium = readPremium(document, names);
  const flows = readFlows(document, names, decrements);
  const examples = readExamples(document);
  names.warnOfUnused();
  const warnings = document.faults.settle();
  const place = document.placeOf(["product"]);
  const { definitions } = names;
  return compact({
    name,
    title,
    description,
    notation,
    place,
    parameters,
    definitions,
    decrements,
    premium,
    flows,
    examples,
    warnings,
  });
}
