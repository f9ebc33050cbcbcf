import { didYouMean } from "../../diagnostics/suggest.js";
import type { Path } from "../../formats/documents/outline.js";
import type { ProductDecrement } from "../product.js";
import type { Names } from "./names.js";
import type { ProductDraft } from "./parameters.js";

/** The `on` of the single payment at `path`, with one space between its words. */
export function readEvent(
  document: ProductDraft,
  path: Path,
  written: string | undefined,
  { lives, states }: Names,
  decrements: readonly ProductDecrement[],
): string {
  const { faults } = document;
  const on = written?.trim().replace(/\s+/g, " ") ?? "death";
  const deaths =
    lives.length > 0 ? ["first death", "last death", ...lives.map((life) => `death of ${life}`)] : ["death"];
  const events = [...deaths, ...states, ...decrements.map(({ name }) => name)];
  const isAnyListAtFault = (["decrements", "lives", "states"] as const).some(
    (key) => document.has([key]) && document.data[key] === undefined,
  );
  const isOnAtFault = written === undefined && document.has([...path, "on"]);
  if (events.includes(on) || isAnyListAtFault || isOnAtFault) return on;

  const place = document.placeOf([...path, "on"]);
  const choices = `Write \`on:\` with ${deaths.map((death) => `\`${death}\``).join(", ")} or a decrement.`;
  if (on === "death") {
    const message = `With two lives, the payment \`${path[1]}\` must say on which death it is made.`;
    const hint = `${choices} For a payment on a fixed date, write \`at\` in place of \`discount\`.`;
    if (written === undefined) faults.error("missing-key", message, hint, document.placeOfKey(path));
    else faults.error("bad-value", message, hint, place);
  } else if (lives.length > 0) {
    const message = `\`${on}\` is neither a death of these lives nor one of this product's decrements.`;
    const meant = lives.includes(on) ? `death of ${on}` : on;
    faults.error("unknown-decrement", message, didYouMean(meant, events) ?? choices, place);
  } else {
    const kinds = states.length > 0 ? "states or decrements" : "decrements";
    const message = `\`${on}\` is neither death nor one of this product's ${kinds}.`;
    const hint = /^(first|last)[ _]death$|^death[ _]of[ _]/.test(on)
      ? "That needs two lives, as in `lives: [member, spouse]`."
      : `List it under ${states.length > 0 ? "`states` or " : ""}\`decrements\`. For a payment on survival, write \`at: n\` in place of \`on\` and \`discount\`.`;
    faults.error("unknown-decrement", message, didYouMean(on, events) ?? hint, place);
  }
  return on;
}
