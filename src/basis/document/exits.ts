// Reads a basis's `decrements` and `transitions`.
import type { Draft } from "../../formats/documents/document.js";
import type { BasisDocument, Decrement, Mortality } from "../../formats/documents/generated/basis.js";
import type { Path } from "../../formats/documents/outline.js";
import { compact, type Numeric } from "../../formats/documents/values.js";
import type { BasisDecrement, DecrementCases, Transition } from "../basis.js";
import { readCases } from "./cases.js";
import type { Context } from "./context.js";
import { readMortality } from "./mortality.js";
import { readYearly } from "./yearly.js";

/** The schema chooses between these by a rule, which the generated types leave out. */
type Move = Draft<Mortality> & { readonly probability?: Numeric | readonly Numeric[]; readonly frequency?: number };

export async function readDecrement(
  context: Context,
  path: Path,
  written: Draft<Decrement> | undefined,
): Promise<BasisDecrement | DecrementCases | undefined> {
  const name = String(path[1]);
  if (written && context.source.has([...path, "cases"])) {
    const choice = await readCases(context, path, written, readDecrement);
    return choice && { ...choice, name };
  }
  const rate = readYearly(context, [...path, "rate"], written?.rate, "rate");
  return rate && compact({ name, rate, frequency: written?.frequency, place: context.source.placeOfKey(path) });
}

export async function readTransition(
  context: Context,
  from: string,
  to: string,
  all: Draft<BasisDocument>["transitions"],
): Promise<Transition | undefined> {
  const { source } = context;
  const path = ["transitions", from, to];
  const place = source.placeOfKey(path);
  const written: Move | undefined = all?.[from]?.[to];
  if (from === to) {
    const hint = "Leave it out: a policy stays where it is unless it moves.";
    return source.faults.error("bad-transition", `\`${from}\` has a move to itself.`, hint, place);
  }
  if (source.has([...path, "probability"])) {
    const probability = readYearly(context, [...path, "probability"], written?.probability, "rate");
    const frequency = written?.frequency ?? 1;
    return probability && { from, to, place, rate: { kind: "periodic", probability, frequency } };
  }
  if (to !== "death") refuseClosing(context, path);
  const mortality = await readMortality(context, path, written);
  return mortality && { from, to, place, rate: { kind: "force", mortality } };
}

function refuseClosing(context: Context, path: Path): void {
  const { source } = context;
  for (const key of source.keysOf([...path, "cases"])) refuseClosing(context, [...path, "cases", key]);
  for (const list of ["blend", "splice"]) {
    for (let at = 0; source.has([...path, list, at]); at++) refuseClosing(context, [...path, list, at]);
  }
  if (source.textOf([...path, "close"]).toLowerCase() !== "true") return;
  const hint = "Give rates for every age that is needed; a rate of 0 says that there are no such moves.";
  source.faults.error(
    "misplaced-key",
    "Only a table of deaths can be closed.",
    hint,
    source.placeOfKey([...path, "close"]),
  );
}
