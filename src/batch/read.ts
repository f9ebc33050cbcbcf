import type { Basis } from "../basis/basis.js";
import { readBasis } from "../basis/read.js";
import { readLintedProduct } from "../compiler/lint.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import { readDraft } from "../formats/documents/document.js";
import { numbersAt } from "../formats/documents/values.js";
import type { SourceFile } from "../formats/files.js";
import type { Product } from "../product/product.js";
import { readAxes } from "./document/axes.js";
import { readPolicySettings } from "./document/policy-settings.js";
import { readScenarios } from "./document/scenarios.js";
import { type FoundFile, readingOnce, type ValuationFiles } from "./files.js";
import { DocumentFinder } from "./glob.js";
import type { Named, Valuation, ValuationDraft } from "./valuation.js";

const PROBABILITY = { holds: (p: number) => p > 0 && p < 1, words: "strictly between 0 and 100%" };

/** Reads a valuation document with its products and bases, and throws all their faults together. */
export async function readValuation(file: SourceFile, from: ValuationFiles): Promise<Valuation> {
  const files = readingOnce(from);
  const draft = readDraft(file, "valuation");
  const { data, faults } = draft;
  const place = draft.placeOfKey(["valuation"]);
  if (draft.has(["grid"]) && draft.has(["policies"])) {
    const hint = "Keep one here, and put the other in a valuation of its own.";
    faults.error(
      "grid-and-policies",
      "A valuation has a grid or policies, not both.",
      hint,
      draft.placeOfKey(["grid"]),
    );
  }
  const product = (found: FoundFile): Promise<Product> => readLintedProduct(found, files);
  const basesRead = new Map<string, Promise<Basis>>();
  const basis = (found: FoundFile): Promise<Basis> => {
    const reading = basesRead.get(found.name) ?? readBasis(found, files);
    basesRead.set(found.name, reading);
    return reading;
  };
  const basisNamed = (pathOrName: string, at: Place): Promise<Basis | undefined> =>
    faults.attemptAsync(async () => {
      const found = await files.find("basis", pathOrName, file.name, at);
      faults.add(found.warnings ?? []);
      return basis(found);
    });
  const products = await readEach("product", namesUnder("products", draft), product, draft, files);
  const bases = await readEach("basis", namesUnder("bases", draft), basis, draft, files);
  const pricings = await readEach("basis", namesUnder("pricing", draft), basis, draft, files);
  if (pricings.read.length > 1) {
    faults.error("many-pricing-bases", "`pricing` matches several bases.", "Name one.", draft.placeOf(["pricing"]));
  }
  const reservings = await readEach("basis", namesUnder("reserving", draft), basis, draft, files);
  if (reservings.read.length > 1) {
    const at = draft.placeOf(["reserving"]);
    faults.error("many-reserving-bases", "`reserving` matches several bases.", "Name one.", at);
  }
  const results = draft.has(["results"]) ? distinct(namesUnder("results", draft), draft) : [{ name: "epv", place }];
  if (products.complete) for (const result of results) checkResult(result, products.read, draft);

  return {
    name: data.valuation ?? "",
    title: data.title,
    description: data.description,
    file: file.name,
    place,
    products: products.read,
    bases: bases.read,
    pricing: pricings.read[0],
    reserving: reservings.read[0],
    projection: data.projection && [...new Set(data.projection)].filter((key) => key !== undefined),
    scenarios: await readScenarios({
      draft,
      files,
      products: products.complete ? products.read : undefined,
      bases: bases.read,
      basisNamed,
    }),
    results,
    pathQuantiles: data.path_quantiles && numbersAt(draft, ["path_quantiles"], data.path_quantiles, PROBABILITY),
    // Totals are by product, basis and scenario already.
    groupBy: distinct(namesUnder("group_by", draft), draft).filter(
      ({ name }) => !/^(product|basis|scenario)$/.test(name),
    ),
    grid: data.grid && readAxes(draft),
    policies: readPolicySettings(draft),
    warnings: faults.settle(),
  };
}

/** One name stands for a list of one. */
function namesUnder(
  key: "products" | "bases" | "pricing" | "reserving" | "results" | "group_by",
  draft: ValuationDraft,
): Named[] {
  const names = draft.data[key] ?? [];
  if (typeof names === "string") return [{ name: names, place: draft.placeOf([key]) }];
  return names.map((name, at) => ({ name, place: draft.placeOf([key, at]) }));
}

function distinct(names: readonly Named[], { faults }: ValuationDraft): Named[] {
  return names.filter(({ name, place }, at) => {
    if (names.findIndex((other) => other.name === name) === at) return true;
    return faults.error("duplicate-name", `\`${name}\` is listed twice.`, "Remove one.", place);
  });
}

/** A file that is named twice, or named and matched, is read once. */
async function readEach<Model extends Product | Basis>(
  kind: "product" | "basis",
  names: readonly Named[],
  read: (file: FoundFile) => Promise<Model>,
  { faults, file: from }: ValuationDraft,
  files: ValuationFiles,
): Promise<{ read: Model[]; complete: boolean }> {
  const models = new Map<string, Model>();
  const finder = new DocumentFinder(kind, from, files);
  let complete = names.length > 0;
  for (const entry of names) {
    const found = (await faults.attemptAsync(() => finder.filesFor(entry))) ?? [];
    complete &&= found.length > 0;
    for (const file of found.filter(({ name }) => !models.has(name))) {
      faults.add(file.warnings ?? []);
      const model = await faults.attemptAsync(() => read(file));
      complete &&= model !== undefined;
      if (model === undefined) continue;
      const [twin] = [...models].find(([, other]) => other.name === model.name) ?? [];
      if (twin !== undefined) {
        const message = `\`${twin}\` and \`${file.name}\` both call their ${kind} \`${model.name}\`.`;
        faults.error("duplicate-name", message, "Rename one, so that the results can tell them apart.", entry.place);
      }
      models.set(file.name, model);
    }
  }
  faults.add(finder.warnings());
  return { read: [...models.values()], complete };
}

function checkResult({ name, place }: Named, products: readonly Product[], { faults }: ValuationDraft): void {
  const known = new Set(["epv", "variance", "sd", "premium.charged", "premium.net", "premium.gross"]);
  known.add("reserve.net").add("reserve.gross");
  for (const { flows, reserves = [] } of products) {
    for (const reserve of reserves) known.add(`reserves.${reserve.name}`);
    for (const flow of flows) {
      for (const figure of ["epv", "variance", "sd"]) known.add(`flows.${flow.name}.${figure}`);
      if (name.startsWith("cov")) for (const other of flows) known.add(`covariance.${flow.name}.${other.name}`);
    }
  }
  if (known.has(name)) return;
  faults.error("unknown-result", `No product here has the result \`${name}\`.`, suggest(name, known, "results"), place);
}
