import { refuse } from "../../diagnostics/error.js";
import { backticked } from "../../diagnostics/words.js";

export const MOST_TITLE_ROWS = 50;

/** `Sum Assured`, `SumAssured` and `sum_assured` are one name. */
function loosely(name: string): string {
  return name.toLowerCase().replace(/[\s_]/g, "");
}

/** A hyphen may part the words of a heading, though in a name it would be a minus. */
function spellings(heading: string): string[] {
  const loose = loosely(heading);
  return loose === "" ? [] : [loose, loose.replaceAll("-", "")];
}

/** Counts the `wanted` names that a row holds, which is how the row of headings is known. */
export function headingCounter(wanted: readonly string[]): (cells: readonly string[]) => number {
  const names = new Set(wanted.map(loosely));
  return (cells) => new Set(cells.flatMap(spellings).filter((spelling) => names.has(spelling))).size;
}

/** Finds columns by name, and remembers which have been put to use. */
export class Headings {
  readonly used = new Set<number>();

  /** `names` are the known names. A heading that is exactly one of them is never matched loosely to another. */
  constructor(
    readonly texts: readonly string[],
    private readonly names: readonly string[],
    readonly place: { readonly file: string; readonly line?: number },
  ) {}

  has(name: string): boolean {
    return this.candidates(name).length > 0;
  }

  take(name: string): number | undefined {
    const [column, twin] = this.candidates(name);
    if (twin !== undefined) {
      const both = [column, twin].map((at) => `${at + 1} (${backticked(this.texts[at])})`).join(" and ");
      refuse("duplicate-heading", `Columns ${both} could each be \`${name}\`.`, "Rename one.", this.place);
    }
    if (column !== undefined) this.used.add(column);
    return column;
  }

  private candidates(name: string): number[] {
    const where = (test: (text: string) => boolean): number[] =>
      this.texts.flatMap((text, at) => (test(text) ? at : []));
    const exact = where((text) => text === name);
    if (exact.length > 0) return exact;
    const isOwn = this.names.includes(name);
    return where((text) => spellings(text).includes(loosely(name)) && !(isOwn && this.names.includes(text)));
  }
}
