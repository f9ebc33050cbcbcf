import { readDraft } from "../formats/documents/document.js";
import { compact, unlessEmpty } from "../formats/documents/values.js";
import type { Files, SourceFile } from "../formats/files.js";
import { readAccounts, readEndsWhen } from "./document/accounts.js";
import { declaredUnder } from "./document/declarations.js";
import { readExamples } from "./document/examples.js";
import { readDecrements, readFlows, readPremium } from "./document/flows.js";
import { readLives } from "./document/lives.js";
import { Names } from "./document/names.js";
import { readParameters } from "./document/parameters.js";
import { readReserves } from "./document/reserves.js";
import { readTables } from "./document/tables.js";
import type { Product } from "./product.js";

/** Reads and checks a product, with the tables and bases that it refers to. Throws a CurtateError with every fault. */
export async function readProduct(file: SourceFile, files: Files): Promise<Product> {
  const document = readDraft(file, "product");
  const { product: name = "", title, description, notation } = document.data;
  const parameters = readParameters(document);
  const names = new Names(document, parameters, await readTables(document, files, parameters));
  const lives = readLives(document, names);
  const accounts = readAccounts(document, names);
  const decrements = readDecrements(document, names);
  const premium = readPremium(document, names);
  const endsWhen = readEndsWhen(document, names, premium);
  const flows = readFlows(document, names, decrements);
  const reserves = await readReserves(document, names, flows, files);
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
    lives: unlessEmpty(lives),
    states: unlessEmpty(declaredUnder(document, "states")),
    indices: unlessEmpty(declaredUnder(document, "indices")),
    accounts: unlessEmpty(accounts),
    endsWhen,
    reserves: unlessEmpty(reserves),
    decrements,
    premium,
    flows,
    examples,
    warnings,
  });
}
