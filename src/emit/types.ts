import type { Assumptions } from "../compiler/program.js";
import { refuse } from "../diagnostics/error.js";
import { boundsOf } from "../diagnostics/words.js";
import { basesOfReserves, type Field } from "../model/inputs.js";
import { casesOf, isSelect, needsYear } from "../model/mortality/mortality.js";
import type { Product } from "../product/product.js";
import type { Contract } from "../valuation/contract.js";
import { docComment, keyText, quoted } from "./quoting.js";

interface Member {
  readonly name: string;
  readonly type: string;
  readonly required: boolean;
  readonly note: string;
}

const SECTION_NOTES = { benefits: "A benefit.", premiums: "A premium.", expenses: "An expense." };

/** The declaration of `PolicyInputs`. The valuation's basis comes first in `bases`. */
export function inputsType(contract: Contract, bases: readonly Assumptions[]): string {
  const own = policyMembers(contract, bases);
  const fields = contract.inputs.fields.filter(({ isBuiltIn }) => !isBuiltIn);
  const clash = fields.find(({ name }) => own.some((member) => member.name === name));
  if (clash) {
    const message = `The parameter \`${clash.name}\` has the same name as the policy's own \`${clash.name}\`.`;
    const hint = `Rename it: an emitted module takes both in one object.${clash.name === "age" ? " The age at issue is `x`." : ""}`;
    refuse("input-clash", message, hint, clash.place);
  }
  const { mortality } = bases[0];
  const parameters = fields.map((field, at) => {
    const isDeclared = at < contract.program.parameters.length;
    const isNeeded = at < contract.program.required;
    return parameterMember(field, isDeclared, isNeeded || (mortality?.kind === "cases" && mortality.by === field.name));
  });
  return `/** One policy. */\nexport interface PolicyInputs ${membersText([...own, ...parameters], "")}\n`;
}

/** The inputs that are not parameters, where they can change a figure. */
function policyMembers({ usesPremium, inputs, program }: Contract, bases: readonly Assumptions[]): Member[] {
  const cases = [...bases, ...basesOfReserves(program)].flatMap(({ mortality, transitions }) =>
    [mortality, ...transitions.map(({ rate }) => (rate.kind === "force" ? rate.mortality : undefined))].flatMap(
      casesOf,
    ),
  );
  const member = (name: string, note: string, required = false): Member[] => [{ name, type: "number", required, note }];
  const elapsed =
    "The policy time of the valuation date, in years. The figures are then for a policy still in force. Default: 0.";
  const isDated = bases[0].mortality !== undefined && casesOf(bases[0].mortality).every(needsYear);
  return [
    ...member("age", "The age at issue, in years; may be fractional.", true),
    ...member("elapsed", elapsed),
    ...(cases.some(isSelect) ? member("selected", "The age at selection, at most `age`. Default: `age`.") : []),
    ...(cases.some(needsYear) || inputs.fields.some(({ name, isBuiltIn }) => isBuiltIn && name === "year")
      ? member("year", "The calendar year of issue.", isDated)
      : []),
    ...(usesPremium ? member("premium", "The premium charged, in place of the product's own.") : []),
  ];
}

function parameterMember(field: Field, isDeclared: boolean, isNeeded: boolean): Member {
  const { name, type, values, description, default: fallback } = field;
  const literal = (value: number | string): string => (typeof value === "string" ? quoted(value) : String(value));
  const kind = type === "text" ? "Text" : type === "integer" ? "A whole number" : "A number";
  const required = fallback === undefined && isNeeded;
  const facts = [
    description?.trim().replace(/(?<![.?!])$/, "."),
    values ? "One of the choices." : `${[kind, ...boundsOf(field)].join(", ")}.`,
    !isDeclared && "The basis reads it.",
    fallback !== undefined && `Default: ${fallback}.`,
    fallback === undefined &&
      !required &&
      !isDeclared &&
      "It has no default, so it is required for any policy that needs it.",
  ];
  return {
    name,
    type: values?.map(literal).join(" | ") ?? (type === "text" ? "string" : "number"),
    required,
    note: facts.filter(Boolean).join(" "),
  };
}

/** The declaration of `PolicyValue`. */
export function valueType({ flows }: Product, { usesPremium }: Contract): string {
  const member = (name: string, type: string, note: string, required = true): Member => {
    return { name, type, required, note };
  };
  const means = flows.map(({ name, section, description }) =>
    member(name, "{ readonly epv: number }", [SECTION_NOTES[section], description].join(" ")),
  );
  const absent = "Absent, with a warning, if there is none and the valuation did not need it.";
  const premiums = [
    member("charged", "number", "The one that the flows use: the `premium` given, or else the product's own."),
    member("net", "number", `It balances the benefits at issue. ${absent}`, false),
    member("gross", "number", `It balances the benefits and expenses at issue. ${absent}`, false),
  ];
  const members = [
    member("epv", "number", "The expected present value of benefits + expenses - premiums."),
    member(
      "flows",
      membersText(means, "  "),
      "Each flow's own expected present value, without the sign of its section.",
    ),
    ...(usesPremium ? [member("premium", membersText(premiums, "  "), "The premiums.")] : []),
    member("warnings", "readonly Diagnostic[]", "What a person should know before relying on these figures."),
  ];
  return `/** The figures of one policy. */\nexport interface PolicyValue ${membersText(members, "")}\n`;
}

function membersText(members: readonly Member[], indent: string): string {
  const lines = members.map(({ name, type, required, note }) => {
    return `${docComment([note], `${indent}  `)}${indent}  readonly ${keyText(name)}${required ? "" : "?"}: ${type};\n`;
  });
  return `{\n${lines.join("")}${indent}}`;
}

export const VALUE_COMMENT = `/**
 * Values one policy.
 * @throws {CurtateError} If an input is unknown, missing or out of range, or the policy cannot be valued on this basis.
 */`;
