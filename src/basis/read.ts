import { readDraft } from "../formats/documents/document.js";
import { compact } from "../formats/documents/values.js";
import type { Files, SourceFile } from "../formats/files.js";
import type { Basis, BasisDecrement } from "./basis.js";
import { type BasisDraft, Inputs } from "./document/inputs.js";
import { readInterest } from "./document/interest.js";
import { readMortality } from "./document/mortality.js";
import { readYearly } from "./document/yearly.js";

/** Reads and checks a basis, with the tables and curves that it refers to. Throws a CurtateError with every fault. */
export async function readBasis(file: SourceFile, files: Files): Promise<Basis> {
  const document = readDraft(file, "basis");
  const { basis: name = "", title, description } = document.data;
  const inputs = new Inputs(document);
  const context = { source: document, files, inputs };
  const interest = await readInterest(context, document.data.interest);
  const mortality = await readMortality(context, ["mortality"], document.data.mortality);
  const decrements = readDecrements(document, inputs);
  inputs.checkParameters();
  const warnings = document.faults.settle();
  if (!interest || !mortality) throw new Error("A part of the basis was dropped without a fault.");
  const { parameters, reads } = inputs;
  const place = document.placeOf(["basis"]);
  return compact({ name, title, description, place, interest, mortality, decrements, parameters, reads, warnings });
}

function readDecrements(document: BasisDraft, inputs: Inputs): BasisDecrement[] {
  return document.keysOf(["decrements"]).flatMap((name) => {
    const path = ["decrements", name];
    const written = document.data.decrements?.[name];
    const rate = readYearly({ source: document, inputs }, [...path, "rate"], written?.rate, "rate");
    return rate ? compact({ name, rate, frequency: written?.frequency, place: document.placeOfKey(path) }) : [];
  });
}
