// The objects that a module will hold. It builds them as the library does, so they are found by building them here.
import { Curve } from "../basis/curve.js";
import { ExactSurvival } from "../basis/exact-survival.js";
import { RememberedSurvival } from "../basis/remembered-survival.js";
import { Survival } from "../basis/survival.js";
import { YearlySurvival } from "../basis/yearly-survival.js";
import { unlessRefused } from "../diagnostics/error.js";
import { ForwardPasses } from "../model/forward.js";
import { Graph } from "../model/graph.js";
import { Inputs } from "../model/inputs.js";
import { Model } from "../model/model.js";
import { Lifetimes } from "../model/mortality/mortality.js";
import { PolicyRating } from "../model/mortality/rating.js";
import { PolicyRate } from "../model/rates.js";
import { PolicyWarnings } from "../model/warnings.js";
import { Contract } from "../valuation/contract.js";
import { Pricer } from "../valuation/premium.js";
import type { PassPrinter } from "./passes.js";
import type { Holdings } from "./values.js";

type Data = Readonly<Record<string, unknown>>;

/** How to tell each type of the compiled documents. A module makes no more of these than are found here. */
const DATA: Readonly<Record<string, (data: Data) => unknown>> = {
  "compiler/program#Program": ({ units }) => units,
  "compiler/program#Unit": ({ ending }) => ending,
  "compiler/program#Assumptions": ({ transitions }) => transitions,
  "compiler/program#SingleMortality": ({ kind }) => kind === "single",
  "compiler/program#CompiledMortality": (data) => "readsTimeInState" in data && ("source" in data || "cases" in data),
  "compiler/program#CompiledForce": ({ breaking }) => breaking,
  "basis/basis#Interest": ({ kind }) => kind === "flat" || kind === "spot" || kind === "forward",
  "basis/basis#Law": ({ law }) => typeof law === "string",
  "formats/rates#LifeTable": ({ kind }) => kind === "by-age" || kind === "by-year",
};

export function holdingsOf(contract: Contract, passes: PassPrinter): Holdings {
  const { models, bases } = passes;
  const objects = new Set<unknown>();
  const add = (value: unknown): void => {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || objects.has(value)) return;
    objects.add(value);
    Object.values(value).forEach(add);
  };
  add([contract, bases, models.map((model) => new Pricer(model))]);
  const survivals = [...objects].map((each) =>
    each instanceof Lifetimes ? unlessRefused(() => each.ofEveryCase()) : [],
  );
  add(survivals);
  const data = [...objects].filter((each): each is Data => Object.getPrototypeOf(each) === Object.prototype);
  const holdings = new Map<string, readonly unknown[]>([
    ...Object.entries(DATA).map(([type, is]) => [type, data.filter(is)] as const),
    ["Economy", []],
    ["AcrossPaths", []],
    ["model/model#Approximator", [{}]],
  ]);
  const hold = (classes: Readonly<Record<string, abstract new (...args: never) => object>>): void => {
    for (const [name, type] of Object.entries(classes))
      holdings.set(
        name,
        [...objects].filter((each) => each instanceof type),
      );
  };
  // What was built before a refusal is not found, though the module must build it too.
  if (models.length < bases.length || survivals.includes(undefined)) return holdings;
  hold({ Contract, Pricer, Model, Inputs, Graph, PolicyRate, PolicyWarnings, ForwardPasses, Curve });
  // A distribution, and the time in a state, have lifetimes and patterns of their own.
  const { premium, reserves } = contract.program;
  if (premium?.kind === "percentile" || models.some(({ readsTimeInState }) => readsTimeInState)) return holdings;
  hold({ Lifetimes, Survival, YearlySurvival, ExactSurvival, RememberedSurvival });
  holdings.set(
    "model/mortality/mortality-forms#Use",
    data.filter((each) => "policy" in each && "shocks" in each),
  );
  // A blend keeps its parts' ratings out of sight.
  if (!data.some(({ kind }) => kind === "blend")) hold({ PolicyRating });
  const searches = data.some(({ certainty = "exact" }) => certainty !== "exact") || passes.searchesForBreaks;
  if (!searches && reserves.length === 0) holdings.set("InstalmentPlan", []).set("Profile", []);
  return holdings;
}
