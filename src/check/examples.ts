import type { Basis } from "../basis/basis.js";
import { type Diagnostic, fault, type Place } from "../diagnostics/diagnostic.js";
import { CurtateError } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import { shown } from "../diagnostics/words.js";
import type { Example, Expectation, Product } from "../product/product.js";
import type { ValueOptions } from "../valuation/result.js";
import { value } from "../valuation/value.js";

/** The engine's own accuracy, without which a figure that lies exactly on a rounding boundary could fail. */
const RELATIVE_NOISE = 1e-12;

/** What an example computed, with the place of the figure that it expects. */
export interface ExampleFigure {
  readonly path: string;
  readonly actual: number;
  readonly agrees: boolean;
  readonly place: Place;
}

/** Values one example, and gives its figures and whatever is wrong with it. */
export async function checkExample(
  product: Product,
  example: Example,
  basisNamed: (pathOrName: string, place: Place) => Promise<Basis>,
): Promise<{ figures: ExampleFigure[]; diagnostics: Diagnostic[] }> {
  // The engine knows nothing of examples, so a fault in an option has no place yet.
  const placed = (diagnostic: Diagnostic): Diagnostic =>
    diagnostic.file === undefined ? { ...diagnostic, ...example.place } : diagnostic;
  try {
    const basis = await basisNamed(example.basis, example.place);
    const pricing = example.pricing === undefined ? {} : { pricing: await basisNamed(example.pricing, example.place) };
    const result = value(product, basis, { ...example.options, ...pricing } as ValueOptions);
    const { warnings, conventions: _, ...rest } = result;
    const figures = new Map(figuresIn(rest));
    return {
      figures: example.expect.flatMap((expected) => {
        const actual = figures.get(expected.path);
        return actual === undefined
          ? []
          : { path: expected.path, actual, agrees: agrees(actual, expected), place: expected.place };
      }),
      diagnostics: [
        ...warnings.map(placed),
        ...example.expect.flatMap((expected) => misses(expected, figures, example)),
      ],
    };
  } catch (error) {
    if (!(error instanceof CurtateError)) throw error;
    return { figures: [], diagnostics: error.diagnostics.map(placed) };
  }
}

function agrees(actual: number, { figure, tolerance }: Expectation): boolean {
  return Math.abs(actual - figure) <= tolerance + RELATIVE_NOISE * Math.abs(figure);
}

function misses(expected: Expectation, figures: ReadonlyMap<string, number>, { source }: Example): Diagnostic[] {
  const { path, figure, tolerance, place } = expected;
  const actual = figures.get(path);
  if (actual === undefined) {
    const hint = suggest(path, figures.keys(), "results");
    return [fault("unknown-result", `This example has no result \`${path}\`.`, hint, place)];
  }
  if (agrees(actual, expected)) return [];
  const message = `\`${path}\` is ${shown(actual)}, but the example expects ${figure} ± ${shown(tolerance)}.`;
  const hint = source === undefined ? "If the change is meant, update the figure." : `The figure's source: ${source}`;
  return [fault("example-failed", message, hint, place)];
}

/** Every number in a result, with its path. */
function figuresIn(part: unknown, path: readonly string[] = []): [string, number][] {
  if (typeof part === "number") return [[path.join("."), part]];
  return Object.entries(part ?? {}).flatMap(([key, inner]) => figuresIn(inner, [...path, key]));
}
