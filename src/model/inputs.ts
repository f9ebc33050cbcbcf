import type { Assumptions, Program } from "../compiler/program.js";
import { AGE, ELAPSED, FIRST_PARAMETER, PREMIUM, SELECTED, YEAR } from "../compiler/slots.js";
import { type Diagnostic, type Place, warning } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import { boundsOf, shown } from "../diagnostics/words.js";
import { parseNumber } from "../expression/number.js";
import { textCode } from "../expression/text-code.js";
import { INSTANT } from "../numerics/time.js";
import type { Parameter } from "../product/product.js";
import { namesReadBy, needsExactYear, type Whose } from "./mortality/mortality.js";
import { parametersOf, refuseMissing } from "./parameters.js";
import { checkStateIsUnread, StateInputs } from "./state-inputs.js";

export { AGE, ELAPSED, PREMIUM, SELECTED, YEAR };

/** A parameter of the product, or a name that a basis reads, with its place in the array of inputs. */
export type Field = Parameter & {
  readonly slot: number;
  /** It is a life's age at issue, called `NAME_age`, which a column `NAME_birth_date` can give. */
  readonly isAge?: boolean;
  /** For a second life's input: the first life's name for it, which the basis's mortality reads. */
  readonly ofFirstLife?: string;
  /** It is a basis's `elapsed` or `year`, which is the policy's own unless a parameter of that name is given. */
  readonly isBuiltIn?: boolean;
  /** It comes with `lives`, `states` or an account, and is asked for only of a policy that needs it. */
  readonly mayBeAbsent?: boolean;
  /** The product fixes it, so a policy may not give it. */
  readonly isFixed?: boolean;
};

/** No age, or time since issue, is taken past this many years. */
export const OLDEST = 1000;
/** For each field: the least and greatest values, and 1 if it must be whole. */
const RULE = 3;

/** What a product and its bases need to know of a policy. In an array of inputs, NaN means "not given". */
export class Inputs {
  readonly fields: readonly Field[];
  readonly length: number;
  /** Whether some basis reads the fraction of the `year`. */
  readonly exactYear: boolean;
  /** The fields with the product's own defaults. */
  private readonly own: readonly Field[];
  private readonly declared: number;
  private readonly program: Program;
  private readonly bases: readonly Assumptions[];
  /** The slot after the last field. Then come the fields as they were given, once for each reserve. */
  private readonly fieldsEnd: number;
  /** Pairs of a field's slot and that of its copy, for the fields to which a reserve's basis gives a value. */
  private readonly setByReserves: readonly number[];
  /** For each input of a second life, the name by which the basis reads it. */
  private readonly inherited: ReadonlyMap<string, string>;
  private readonly states: StateInputs | undefined;
  private readonly rules: Float64Array;
  private readonly codes: readonly (readonly number[] | undefined)[];

  /** The slots of a basis's built-in `elapsed` and `year`, or -1. */
  private readonly elapsedSlot: number;
  private readonly yearSlot: number;
  /** Those of them whose default has been warned of. */
  private readonly overridden: number[] = [];

  /** The first basis is the valuation's: its `parameters` are the defaults that `fields` shows. */
  constructor(
    program: Program,
    valuing: readonly Assumptions[],
    private readonly warn?: (diagnostic: Diagnostic) => void,
  ) {
    const bases = [...valuing, ...basesOfReserves(program)];
    const parameters = parametersOf(program, bases);
    const second = program.secondLife;
    if (program.kind !== "life") checkStateIsUnread(bases);
    const inherited = new Map<string, string>();
    for (const name of second
      ? bases.flatMap((basis) => (basis.mortality ? namesReadBy(basis, basis.mortality) : []))
      : []) {
      const first = parameters.find((parameter) => parameter.name === name);
      const own = `${second?.name}_${name}`;
      // A built-in name describes the policy, and is the same for both lives.
      if (!first || first.isBuiltIn || (name === "product" && first.default === program.name)) continue;
      inherited.set(own, name);
      if (!parameters.some((parameter) => parameter.name === own))
        parameters.push({ ...first, name: own, default: undefined });
    }
    this.program = program;
    this.bases = bases;
    this.inherited = inherited;
    this.declared = program.required;
    const builtIn = (name: string): number => {
      const at = parameters.findIndex((parameter) => parameter.isBuiltIn && parameter.name === name);
      return at < 0 ? -1 : FIRST_PARAMETER + at;
    };
    this.elapsedSlot = builtIn("elapsed");
    this.yearSlot = builtIn("year");
    this.exactYear = bases.some(
      ({ mortality, transitions }) =>
        needsExactYear(mortality) ||
        transitions.some(({ rate }) => rate.kind === "force" && needsExactYear(rate.mortality)),
    );
    this.fieldsEnd = FIRST_PARAMETER + parameters.length;
    this.length = this.fieldsEnd + program.reserves.length * parameters.length;
    this.rules = Float64Array.from(
      parameters.flatMap(({ min, max, type }) => [
        min ?? -Number.MAX_VALUE,
        max ?? Number.MAX_VALUE,
        type === "integer" ? 1 : 0,
      ]),
    );
    this.codes = parameters.map(({ values }) => values?.map(codeOf));
    const comesWithStates = (name: string): boolean =>
      second ? name.startsWith(`${second.name}_`) : program.kind === "states" && name === "time_in_state";
    this.own = parameters.map((parameter, at) => ({
      ...parameter,
      slot: FIRST_PARAMETER + at,
      ...(second && parameter.name === `${second.name}_age` && { isAge: true }),
      ...(inherited.has(parameter.name) && { ofFirstLife: inherited.get(parameter.name) }),
      ...(at >= program.required &&
        (comesWithStates(parameter.name) || program.accounts.some(({ name }) => name === parameter.name)) && {
          mayBeAbsent: true,
        }),
      ...(second?.fixed.some(({ name }) => parameter.name === `${second.name}_${name}`) && { isFixed: true }),
    }));
    this.fields = this.own.map((field) => ({
      ...field,
      default: this.givenBy(bases[0], field)?.value ?? field.default,
    }));
    this.setByReserves = program.reserves.flatMap(({ assumptions }, reserve) =>
      this.own.flatMap((field) =>
        this.givenBy(assumptions, field) ? [field.slot, this.slotAsGiven(field.name, reserve)] : [],
      ),
    );
    this.states = program.kind === "life" ? undefined : new StateInputs(program, this.fields);
  }

  /** Where the first or the second life's inputs are. */
  whose(life: number): Whose {
    const prefix = life === 0 ? "" : `${this.program.secondLife?.name}_`;
    const label = (name: string): string =>
      life > 0 && (name === "age" || this.inherited.has(prefix + name)) ? prefix + name : name;
    const [age, selected] =
      life === 0 ? [AGE, SELECTED] : [this.slotOf(`${prefix}age`), this.slotOf(`${prefix}selected`)];
    return { age, selected, label, slotOf: (name) => this.slotOf(label(name)) };
  }

  /** Takes a resolved policy back to issue, as for solving its premium. */
  backToIssue(p: Float64Array): void {
    p[ELAPSED] = 0;
    const { accounts } = this.program;
    for (let at = 0; at < accounts.length; at++) p[accounts[at].given] = Number.NaN;
    this.states?.backToIssue(p);
  }

  blank(): Float64Array {
    return new Float64Array(this.length).fill(Number.NaN);
  }

  slotOf(name: string): number {
    return FIRST_PARAMETER + this.fields.findIndex((field) => field.name === name);
  }

  /** Where a reserve finds a field as the policy gave it, since its basis has defaults of its own. */
  slotAsGiven(name: string, reserve: number): number {
    return this.slotOf(name) + (reserve + 1) * this.fields.length;
  }

  /** Undoes a scenario's changes to the parameters that belong to a reserve's basis. */
  restoreReserveBases(given: Float64Array, p: Float64Array): void {
    const { setByReserves } = this;
    for (let at = 0; at < setByReserves.length; at += 2) p[setByReserves[at + 1]] = given[setByReserves[at]];
  }

  /** The value that each field takes on this basis when a policy does not give it. */
  defaultsOn(basis: Assumptions): Float64Array {
    const defaults = this.blank();
    for (const field of this.own) {
      const set = this.givenBy(basis, field);
      const value = set?.value ?? field.default;
      if (value !== undefined) defaults[field.slot] = this.encode(field, value, set?.place);
    }
    return defaults;
  }

  /** The number that stands for a caller's value, once checked. */
  encode(field: Field, value: unknown, place: Place = field.place): number {
    const scalar = typeof value === "string" || typeof value === "number";
    const written = String(value);
    const number = typeof value === "number" ? value : parseNumber(written.trim());
    const code = field.type === "text" ? textCode(written) : number;
    if (scalar && code !== undefined && this.allows(field.slot - FIRST_PARAMETER, code)) return code;
    return refuseValue(field, written, place);
  }

  /** Checks a policy, and writes it to `p` with its defaults filled in. */
  resolve(given: Float64Array, defaults: Float64Array, p: Float64Array): void {
    const age = given[AGE];
    const elapsed = Number.isNaN(given[ELAPSED]) ? 0 : given[ELAPSED];
    const selected = given[SELECTED];
    const year = given[YEAR];
    const plausible =
      age >= 0 && age <= OLDEST && Math.abs(elapsed) <= OLDEST && !(selected < 0 || selected > age + INSTANT);
    const dated = Number.isNaN(year) || ((this.exactYear || Number.isInteger(year)) && year >= 1000 && year < 10_000);
    if (!plausible || !dated || Math.abs(given[PREMIUM]) === Infinity) refusePolicy(given);
    p[AGE] = age;
    p[SELECTED] = selected;
    p[YEAR] = year;
    p[ELAPSED] = Math.abs(elapsed) <= INSTANT ? 0 : elapsed;
    for (let at = 0, slot = FIRST_PARAMETER; slot < this.fieldsEnd; at++, slot++) {
      const value = given[slot];
      if (Number.isNaN(value)) {
        p[slot] = defaults[slot];
        // A name that only a basis reads is asked for if it turns out to be needed.
        if (at < this.declared && Number.isNaN(p[slot]))
          refuseMissing(this.fields[at].name, "product", this.fields[at].place);
      } else {
        if (!this.allows(at, value)) refuseValue(this.fields[at], value >= 2 ** 52 ? undefined : shown(value));
        p[slot] = value;
      }
    }
    for (let slot = this.fieldsEnd; slot < this.length; slot++)
      p[slot] = given[FIRST_PARAMETER + ((slot - FIRST_PARAMETER) % this.fields.length)];
    this.states?.resolve(given, p);
    if (this.elapsedSlot >= 0) this.useOwn(this.elapsedSlot, p[ELAPSED], given, p);
    if (this.yearSlot >= 0) this.useOwn(this.yearSlot, Math.floor(year), given, p);
  }

  /** As `resolve`, for the same policy at issue, when its premium is solved. */
  resolveAtIssue(given: Float64Array, defaults: Float64Array, p: Float64Array): void {
    this.resolve(given, defaults, p);
    this.backToIssue(p);
    if (this.elapsedSlot >= 0 && Number.isNaN(given[this.elapsedSlot])) p[this.elapsedSlot] = 0;
  }

  /** Puts the policy's own `elapsed` or `year` in place of the basis's default, which `p` now holds. */
  private useOwn(slot: number, own: number, given: Float64Array, p: Float64Array): void {
    if (Number.isNaN(own) || !Number.isNaN(given[slot])) return;
    if (!Number.isNaN(p[slot]) && p[slot] !== own && !this.overridden.includes(slot)) this.warnOfDefault(slot);
    p[slot] = own;
  }

  private warnOfDefault(slot: number): void {
    const { name } = this.fields[slot - FIRST_PARAMETER];
    const set = this.bases.flatMap(({ parameters }) => parameters).find((parameter) => parameter.name === name);
    const message = `The policy's own \`${name}\` is used, and not the basis's default for it.`;
    const hint = "Remove the default, or rename the parameter if it means something else.";
    this.overridden.push(slot);
    this.warn?.(warning("built-in-overrides", message, hint, set?.place));
  }

  /** A second life takes the basis's value for its own name, or else for the name that the basis reads. */
  private givenBy(basis: Assumptions, field: Field): Assumptions["parameters"][number] | undefined {
    const name = this.inherited.get(field.name);
    return (
      givenBy(basis, field) ??
      (name === undefined || field.default !== undefined ? undefined : givenBy(basis, { ...field, name }))
    );
  }

  private allows(at: number, value: number): boolean {
    const { rules } = this;
    const codes = this.codes[at];
    if (!(value >= rules[RULE * at] && value <= rules[RULE * at + 1])) return false;
    return (rules[RULE * at + 2] === 0 || Number.isInteger(value)) && (codes === undefined || codes.includes(value));
  }
}

export function basesOfReserves({ reserves }: Program): Assumptions[] {
  return [...new Set(reserves.flatMap(({ assumptions, program }) => [assumptions, ...basesOfReserves(program)]))];
}

function codeOf(value: number | string): number {
  return typeof value === "string" ? textCode(value) : value;
}

function givenBy(basis: Assumptions, { name, type, values }: Field): Assumptions["parameters"][number] | undefined {
  const set = basis.parameters.find((parameter) => parameter.name === name);
  // A text parameter takes `2.10` as it was written, and not as the number 2.1.
  const isText = set?.written !== undefined && type === "text" && (values?.includes(set.written) ?? true);
  return isText ? { ...set, value: set.written ?? set.value } : set;
}

export function refuseValue(field: Parameter, written: string | undefined, place: Place = field.place): never {
  const { name, values, type } = field;
  const message = `\`${name}\` cannot be ${written === undefined ? "that" : `\`${written}\``}.`;
  if (values) return refuse("bad-parameter", message, suggest(written ?? "", values.map(String), "choices"), place);
  if (type !== "text" && /^[-+]?\d[\d.]*([,' \u00a0\u202f]\d[\d.]*)+%?$/.test(written ?? "")) {
    return refuse("bad-parameter", message, "Write a number without commas or spaces, as 100000 or 0.05.", place);
  }
  const kind = { text: "text", integer: "a whole number", number: "a finite number" }[type];
  return refuse("bad-parameter", message, `It must be ${[kind, ...boundsOf(field)].join(", ")}.`, place);
}

function refusePolicy(given: Float64Array): never {
  const [age, selected, year, elapsed, premium] = [AGE, SELECTED, YEAR, ELAPSED, PREMIUM].map((slot) => given[slot]);
  const bad = (name: string, value: number, hint: string): never =>
    refuse("bad-option", `\`${name}\` cannot be ${shown(value)}.`, hint);
  if (Number.isNaN(age)) return refuse("bad-option", "There is no `age`.", "Give the age at issue, such as 40.");
  if (age < 0 || age > OLDEST) return bad("age", age, `Give the age at issue in years, from 0 to ${OLDEST}.`);
  if (Math.abs(elapsed) > OLDEST)
    return bad("elapsed", elapsed, `Give the years since issue, up to ${OLDEST} either way.`);
  if (Math.abs(premium) === Infinity) return bad("premium", premium, "Give a finite number.");
  if (selected < 0 || selected > age + INSTANT) {
    return bad("selected", selected, `The age at selection is from 0 to the age at issue, ${shown(age)}.`);
  }
  return bad(
    "year",
    year,
    "Give the calendar year of issue as a whole number of four digits, such as 2026. Only improvement with `timing: exact` takes a fraction.",
  );
}
