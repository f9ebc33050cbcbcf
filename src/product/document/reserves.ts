import type { Basis } from "../../basis/basis.js";
import { readBasis } from "../../basis/read.js";
import type { Place } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import { type Expr, nodesOf } from "../../expression/tree.js";
import { compact } from "../../formats/documents/values.js";
import type { Files } from "../../formats/files.js";
import { type DeclaredReserve, type Flow, formulasIn, SECTIONS } from "../product.js";
import { inTerm } from "./contexts.js";
import { declaredUnder } from "./declarations.js";
import type { Names } from "./names.js";
import type { ProductDraft } from "./parameters.js";

/** A sound flow in a reserve's list, where it is listed, and the indices, accounts and reserves that it reads. */
interface ListedFlow {
  readonly flow: Flow;
  readonly place: Place;
  readonly series: readonly (Expr & { kind: "series" })[];
}

/** The reserves that are sound, each with its basis. */
export async function readReserves(
  document: ProductDraft,
  names: Names,
  flows: readonly Flow[],
  files: Files,
): Promise<DeclaredReserve[]> {
  const reserves: DeclaredReserve[] = [];
  const bases = new Map<string, Basis | undefined>();
  const lists = new Map<string, ListedFlow[]>();
  for (const name of document.keysOf(["reserves"])) {
    const path = ["reserves", name];
    const written = document.data.reserves?.[name] ?? {};
    const list = readList(document, name, flows);
    lists.set(name, list);
    for (const listed of list) checkListedFlow(document, name, listed);
    const from = names.formula([...path, "from"], written.from, inTerm("from"));
    if (from && list.length === written.flows?.length) checkFrom(document, name, list);
    if (written.basis === undefined) continue;
    if (!bases.has(written.basis)) {
      bases.set(written.basis, await loadBasis(document, written.basis, document.placeOf([...path, "basis"]), files));
    }
    const basis = bases.get(written.basis);
    if (!basis) continue;
    for (const input of basis.reads) names.useParameter(input.name);
    const place = document.placeOfKey(path);
    reserves.push(
      compact({ name, basis, flows: list.map(({ flow }) => flow.name), from, premium: written.premium, place }),
    );
  }
  checkCycles(document, lists);
  return reserves;
}

function loadBasis(document: ProductDraft, pathOrName: string, place: Place, files: Files): Promise<Basis | undefined> {
  return document.faults.attemptAsync(async () => {
    const found = await files.find?.("basis", pathOrName, document.file, place);
    const basis = await readBasis(found ?? (await files.read(pathOrName, document.file, place)), files);
    document.faults.add([...(found?.warnings ?? []), ...basis.warnings]);
    if (!basis.paths) return basis;
    const message = `A reserve is one known function of time, so its basis cannot have \`paths\`, as \`${basis.name}\` does.`;
    return document.faults.error("needs-one-path", message, "Name a basis with a rate or a curve.", place);
  });
}

function readList(document: ProductDraft, reserve: string, flows: readonly Flow[]): ListedFlow[] {
  const known = SECTIONS.flatMap((section) => document.keysOf([section]));
  const seen = new Set<string>();
  return (document.data.reserves?.[reserve]?.flows ?? []).flatMap((_, at) => {
    const path = ["reserves", reserve, "flows", at];
    const [name, place] = [document.textOf(path), document.placeOf(path)];
    if (seen.has(name)) {
      document.faults.error("duplicate-name", `The flow \`${name}\` is listed twice.`, "Keep one of them.", place);
      return [];
    }
    seen.add(name);
    if (!known.includes(name)) {
      document.faults.error(
        "unknown-flow",
        `This product has no flow \`${name}\`.`,
        suggest(name, known, "flows"),
        place,
      );
    }
    const flow = flows.find((each) => each.name === name);
    if (!flow) return [];
    const nodes = formulasIn(flow).flatMap(({ tree }) => nodesOf(tree));
    return { flow, place, series: nodes.filter((node) => node.kind === "series") };
  });
}

function checkListedFlow(document: ProductDraft, reserve: string, { flow, place, series }: ListedFlow): void {
  const refuse = (reason: string, hint: string): void => {
    const message = `The reserve \`${reserve}\` cannot list the flow \`${flow.name}\`, which ${reason}.`;
    document.faults.error("flow-not-allowed", message, hint, place);
  };
  const read = series.find((node) => node.series !== "reserve");
  if (flow.kind === "single" && declaredUnder(document, "decrements").some(({ name }) => name === flow.on)) {
    refuse(`is paid on the decrement \`${flow.on}\``, "A reserve is valued without decrements. Leave the flow out.");
  } else if (read) {
    const hint =
      "A reserve is valued without accounts or indices. List only the guaranteed part, as a flow of its own.";
    refuse(`reads the ${read.series} \`${read.name}\``, hint);
  }
}

function checkFrom(document: ProductDraft, reserve: string, list: readonly ListedFlow[]): void {
  const isCharged = document.has(["reserves", reserve, "premium"]);
  if (!isCharged && list.some(({ flow }) => flow.section === "premiums")) return;
  const reason = isCharged ? "takes the premium charged" : "lists no premium flow";
  const message = `\`from\` says when a reserve's own premium balances its flows, but \`${reserve}\` ${reason}.`;
  const hint = isCharged ? "Remove `from` or `premium`." : "Remove `from`, or list the premiums.";
  document.faults.error("misplaced-key", message, hint, document.placeOfKey(["reserves", reserve, "from"]));
}

/** A reserve may not depend on itself, whether its own flows read it or those of a reserve that they read. */
function checkCycles(document: ProductDraft, lists: ReadonlyMap<string, readonly ListedFlow[]>): void {
  const done = new Set<string>();
  const visit = (reserve: string, trail: readonly string[]): void => {
    if (done.has(reserve)) return;
    for (const { flow, place, series } of lists.get(reserve) ?? []) {
      for (const read of new Set(series.map(({ name }) => name))) {
        if (!trail.includes(read)) {
          visit(read, [...trail, read]);
          continue;
        }
        const cycle = [...trail.slice(trail.indexOf(read)), read];
        const through = read === reserve ? "" : `, by the cycle ${cycle.join(" → ")}`;
        const message = `The reserve \`${reserve}\` depends on itself: it lists the flow \`${flow.name}\`, which reads \`${read}\`${through}.`;
        const hint = "Move the part that reads the reserve to a flow of its own, and leave that one out of the list.";
        document.faults.error("reserve-cycle", message, hint, place);
      }
    }
    done.add(reserve);
  };
  for (const reserve of lists.keys()) visit(reserve, [reserve]);
}
