import { FlatRate } from "../basis/flat-rate.js";
import type { Assumptions, Kernel, Program } from "../compiler/program.js";
import { ELAPSED, STATE } from "../compiler/slots.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { blame, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { textCode } from "../expression/text-code.js";
import { INSTANT } from "../numerics/time.js";

interface Input {
  readonly name: string;
  readonly slot: number;
}

/** The state of two lives in which the second has died. */
export const FIRST_ALONE = 1;
/** What a product fixes for its second life reads no interest. */
const NO_INTEREST = new FlatRate(0);

/** `state` is where the policy is at the valuation date, so a rate that read it would not follow later moves. */
export function checkStateIsUnread(bases: readonly Assumptions[]): void {
  const read = bases.flatMap(({ reads }) => reads).find(({ name }) => name === "state");
  if (!read) return;
  const message = "A basis cannot read `state` for a product with `lives` or `states`.";
  const hint =
    "Give a state its own rates under `transitions`, and limit a decrement with `while`. If `state` means something else here, rename it.";
  refuse("basis-reads-state", message, hint, read.place);
}

/** The inputs of a product with `lives` or `states`: the state, the time in it, and the second life. */
export class StateInputs {
  private readonly program: Program;
  private readonly codes: readonly number[];
  /** Slots. Each but the first is -1 where the product has no such input. */
  private readonly state: number;
  private readonly timeInState: number;
  private readonly age: number;
  private readonly selected: number;
  private readonly fixed: readonly (Input & { readonly run: Kernel; readonly place: Place })[];

  constructor(program: Program, fields: readonly Input[]) {
    const { secondLife, states, kind } = program;
    const slotOf = (name: string): number => fields.find((field) => field.name === name)?.slot ?? -1;
    this.program = program;
    this.codes = states.map(textCode);
    this.state = slotOf("state");
    this.timeInState = kind === "states" ? slotOf("time_in_state") : -1;
    this.age = secondLife ? slotOf(`${secondLife.name}_age`) : -1;
    this.selected = secondLife ? slotOf(`${secondLife.name}_selected`) : -1;
    this.fixed = (secondLife?.fixed ?? [])
      .map((input) => ({ ...input, name: `${secondLife?.name}_${input.name}` }))
      .map((input) => ({ ...input, slot: slotOf(input.name) }))
      .filter(({ slot }) => slot >= 0);
  }

  /** Completes and checks a policy whose parameters are already in `p`. */
  resolve(given: Float64Array, p: Float64Array): void {
    const { codes, fixed, timeInState } = this;
    let state = 0;
    while (codes[state] !== p[this.state]) state++;
    p[STATE] = state;
    for (let at = 0; at < fixed.length; at++) this.fix(fixed[at], given, p);
    if (this.age >= 0 && Number.isNaN(p[this.age]) && state !== FIRST_ALONE) this.refuseNoAge();
    if (this.age >= 0 && (p[this.age] < 0 || p[this.age] > 1000))
      this.refuseInput("age", p[this.age], "It must be from 0 to 1000.");
    if (this.selected >= 0 && (p[this.selected] < 0 || p[this.selected] > p[this.age] + INSTANT)) {
      this.refuseInput(
        "selected",
        p[this.selected],
        `The age at selection is from 0 to the age at issue, ${shown(p[this.age])}.`,
      );
    }
    if (timeInState < 0) return;
    const sinceIssue = Math.max(p[ELAPSED], 0);
    if (Number.isNaN(p[timeInState]) && state === 0) p[timeInState] = sinceIssue;
    if (p[timeInState] > sinceIssue + INSTANT) {
      const message = `\`time_in_state\` cannot be ${shown(p[timeInState])}, as the policy has been in force for only ${shown(sinceIssue)} years.`;
      refuse(
        "bad-parameter",
        message,
        "Give the years since the present state was entered, and `elapsed`, the years since issue.",
        this.program.place,
      );
    }
  }

  backToIssue(p: Float64Array): void {
    if (this.age >= 0 && Number.isNaN(p[this.age])) this.refuseNoAge(true);
    p[STATE] = 0;
    p[this.state] = this.codes[0];
    if (this.timeInState >= 0) p[this.timeInState] = 0;
  }

  private fix({ name, slot, run, place }: StateInputs["fixed"][number], given: Float64Array, p: Float64Array): void {
    if (!Number.isNaN(given[slot])) {
      refuse(
        "fixed-input",
        `\`${name}\` is given, but the product fixes it.`,
        "Leave it out, or take it out of the product's `lives`.",
        place,
      );
    }
    try {
      p[slot] = run(p, 0, 0, NO_INTEREST);
      if (!Number.isFinite(p[slot])) throw notFinite();
    } catch (error) {
      blame(error, `\`${name}\``, place);
    }
  }

  private refuseNoAge(isAtIssue = false): never {
    const [, first, second] = this.program.states;
    const give = `Give it with \`--set ${second}_age=…\`, in \`parameters\` or in a policy column.`;
    const hint = isAtIssue
      ? `${give} A premium is solved at issue, when both were alive.`
      : `${give} If there is no such life now, give \`state\` as \`${first}\`.`;
    return refuse("missing-parameter", `The product needs a value for \`${second}_age\`.`, hint, this.program.place);
  }

  private refuseInput(name: string, value: number, hint: string): never {
    return refuse(
      "bad-parameter",
      `\`${this.program.secondLife?.name}_${name}\` cannot be ${shown(value)}.`,
      hint,
      this.program.place,
    );
  }
}
