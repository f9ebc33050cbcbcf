import type Temml from "temml";
import { printSyntax } from "../../expression/print.js";
import type { Syntax } from "../../expression/syntax.js";
import { type Content, Html, html } from "../page/html.js";
import { type Branch, branchesOf, guardTex, texOf } from "./tex.js";

/** Drawn, since only a font made for mathematics can stretch a brace, and a phone may have none. */
const BRACE = `<span class="brace" role="img" aria-label="cases"><svg viewBox="0 0 10 100" preserveAspectRatio="none"><path vector-effect="non-scaling-stroke" d="M10 1Q5 1 5 12V39Q5 50 0 50Q5 50 5 61V88Q5 99 10 99"/></svg></span>`;

/** Past this many characters, a case has its condition on a line of its own. */
const ROOM = { phone: 30, page: 62 };

/** TeX would take a tag for two inequalities. */
const MARKUP = /<(\/?[a-z][^<>]*>|!)/i;
/** A link, or Temml's red ink for a command that it will not obey. */
const UNWANTED = /href=|<img|<mglyph|color:\s*#b22222/i;

/** Sets mathematics as MathML. What cannot be set is shown as it was written. */
export class Typesetter {
  private constructor(private readonly temml: typeof Temml) {}

  static async load(): Promise<Typesetter> {
    return new Typesetter((await import("temml")).default);
  }

  /** An author's own TeX. */
  notation(tex: string): Html {
    // TeX spaces a colon as a relation, and actuaries do not.
    return MARKUP.test(tex) ? html`<code>${tex}</code>` : this.tex(tex.replace(/(?<!\\):(?=\s*\\angl)/g, "{:}"), tex);
  }

  tex(tex: string, written = tex): Html {
    try {
      const markup = this.temml.renderToString(tex, {
        throwOnError: true,
        trust: false,
        wrap: "tex",
        maxSize: [4, 40],
      });
      // A browser takes <mtext> for mere space, and then misplaces the gaps around an operator beside it.
      const spaced = markup.replaceAll("<mtext", '<mi mathvariant="normal"').replaceAll("</mtext>", "</mi>");
      if (!UNWANTED.test(markup)) return new Html(spaced);
    } catch {
      // It is not TeX, or is nested too deeply for Temml.
    }
    return html`<code>${written}</code>`;
  }

  /** An expression within a sentence. */
  inline(syntax: Syntax): Html {
    return this.tex(texOf(syntax, true), printSyntax(syntax));
  }

  /** `left` is TeX, such as `b_T =`. It is followed by the first branch whose condition holds. */
  equation(left: string, branches: readonly Branch[]): Html {
    const [{ value }] = branches;
    const content =
      branches.length === 1
        ? this.tex(`${left} ${texOf(value)}`, printSyntax(value))
        : [this.tex(`{${left}{}}`), this.cases(branches)];
    return html`<div class="equation">${content}</div>`;
  }

  /** Cases are laid out by the page, where a long one can wrap. */
  private cases(branches: readonly Branch[]): Content {
    if (branches.length === 1) return this.tex(texOf(branches[0].value), printSyntax(branches[0].value));
    const rows = branches.map(({ value, condition }) => {
      const guard = this.tex(guardTex(condition), condition && `if ${printSyntax(condition)}`);
      return html`<div>${this.cases(branchesOf(value))}</div><div>${guard}</div>`;
    });
    const widest = (part: keyof Branch): number =>
      Math.max(...branches.map((branch) => (branch[part] ? printSyntax(branch[part]).length : 0)));
    const length = widest("value") + widest("condition");
    const size = length > ROOM.page ? "longer" : length > ROOM.phone ? "long" : "";
    return html`<div class="cases">${new Html(BRACE)}<div class="branches ${size}">${rows}</div></div>`;
  }
}
