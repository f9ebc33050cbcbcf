import { type Cases, type Interest, isCases } from "../basis/basis.js";
import { refuse } from "../diagnostics/error.js";
import { textCode } from "../expression/text-code.js";
import type { Assumptions, CompiledDecrement } from "./program.js";

/** One `by`, arranged so that a policy's case is found without allocating. */
class Choice<Content extends object> {
  private readonly slot: number;
  /** Two for each case, since a key written as a number also matches a text parameter with the same spelling. */
  private readonly codes: Float64Array;
  readonly cases: readonly (Content | Choice<Content>)[];

  constructor(
    private readonly written: Cases<Content>,
    private readonly subject: string,
    slotOf: (name: string) => number,
  ) {
    this.slot = slotOf(written.by);
    this.codes = Float64Array.from(
      written.cases.flatMap(({ value, written = String(value) }) => [
        textCode(written),
        typeof value === "number" ? value : Number.NaN,
      ]),
    );
    this.cases = written.cases.map(({ content }) => choiceOf<Content>(content, subject, slotOf));
  }

  /** The number of the policy's case. */
  indexFor(p: Float64Array): number {
    const { codes } = this;
    const code = p[this.slot];
    for (let at = 0; at < codes.length; at++) if (codes[at] === code) return at >> 1;
    return this.refuse(Number.isNaN(code));
  }

  private refuse(isMissing: boolean): never {
    const { by, cases, place } = this.written;
    if (isMissing) {
      const hint = `Give it with \`--set ${by}=…\`, in \`parameters\` or in a policy column, or give the basis a default for it.`;
      return refuse("missing-parameter", `The basis needs a value for \`${by}\`.`, hint, place);
    }
    const hint = `Add a case for it. The basis knows ${cases.map(({ value, written = value }) => written).join(", ")}.`;
    return refuse("missing-case", `The basis has no ${this.subject} for this policy's \`${by}\`.`, hint, place);
  }
}

function choiceOf<Content extends object>(
  choice: Content | Cases<Content>,
  subject: string,
  slotOf: (name: string) => number,
): Content | Choice<Content> {
  return isCases(choice) ? new Choice<Content>(choice, subject, slotOf) : choice;
}

function chosen<Content extends object>(choice: Content | Choice<Content>, p: Float64Array): Content {
  return choice instanceof Choice ? chosen<Content>(choice.cases[choice.indexFor(p)], p) : choice;
}

function casesChosen(choice: object, p: Float64Array): number[] {
  return choice instanceof Choice ? [choice.indexFor(p), ...casesChosen(choice.cases[choice.indexFor(p)], p)] : [];
}

/** The choices made so far. After the last there are the assumptions that they give. */
interface Branch {
  readonly next: (Branch | undefined)[];
  assumptions: Assumptions | undefined;
}

/** Chooses each policy's interest, indices and decrements, where a basis gives them `by` a parameter. */
export class Variants {
  /** The slots on which the choice depends. */
  readonly reads: readonly number[];
  private readonly first: Assumptions;
  private readonly interest: Interest | Choice<Interest>;
  /** For each index, its growth and its past. */
  private readonly growths: readonly (readonly (Interest | Choice<Interest>)[])[];
  private readonly decrements: readonly (CompiledDecrement | Choice<CompiledDecrement>)[];
  private readonly choices: readonly object[];
  private readonly root: Branch = { next: [], assumptions: undefined };

  /** `uses` says which indices and decrements the product lists. No policy is asked to choose among the others. */
  constructor(
    first: Assumptions,
    slotOf: (name: string) => number,
    uses: (kind: "index" | "decrement", name: string) => boolean = () => true,
  ) {
    const all = first.unresolved ?? first;
    const reads = new Set<number>();
    const noted = (name: string): number => {
      reads.add(slotOf(name));
      return slotOf(name);
    };
    this.first = first;
    this.interest = choiceOf<Interest>(all.interest, "interest", noted);
    this.growths = first.indices.map((plain, at) => {
      const { name, growth, past } = uses("index", plain.name) ? all.indices[at] : plain;
      return (past ? [growth, past] : [growth]).map((each) => choiceOf<Interest>(each, `index \`${name}\``, noted));
    });
    this.decrements = first.decrements.map((plain, at) =>
      uses("decrement", plain.name)
        ? choiceOf<CompiledDecrement>(all.decrements[at], `rate of \`${plain.name}\``, noted)
        : plain,
    );
    this.choices = [this.interest, ...this.growths.flat(), ...this.decrements].filter((each) => each instanceof Choice);
    this.reads = [...reads];
    if (!first.unresolved) this.root.assumptions = first;
  }

  /** The same object for the same choices. */
  of(p: Float64Array): Assumptions {
    const { choices } = this;
    let branch = this.root;
    for (let at = 0; at < choices.length; at++) {
      for (let choice = choices[at]; choice instanceof Choice; ) {
        const index = choice.indexFor(p);
        branch = branch.next[index] ??= { next: [], assumptions: undefined };
        choice = choice.cases[index];
      }
    }
    branch.assumptions ??= this.resolve(p);
    return branch.assumptions;
  }

  private resolve(p: Float64Array): Assumptions {
    return {
      ...this.first,
      variant: [this.first.variant, ...this.choices.flatMap((choice) => casesChosen(choice, p))].join(" "),
      interest: chosen<Interest>(this.interest, p),
      indices: this.first.indices.map((index, at) => {
        const [growth, past] = this.growths[at].map((choice) => chosen<Interest>(choice, p));
        return { ...index, growth, past };
      }),
      decrements: this.decrements.map((choice) => chosen<CompiledDecrement>(choice, p)),
      unresolved: undefined,
    };
  }
}
