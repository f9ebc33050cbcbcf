import { compileNumber } from "../compiler/compile-number.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import { type Expr, nodesOf, rewrite } from "../expression/tree.js";
import { AGE, ELAPSED, type Field } from "../model/inputs.js";
import { refuseMissing } from "../model/parameters.js";
import type { Contract } from "./contract.js";

/** A scenario's value for a parameter, over the policy's values before that scenario. */
export interface ParameterShock {
  readonly name: string;
  /** As written. */
  readonly text: string;
  readonly tree: Expr;
  readonly isText: boolean;
  readonly place: Place;
}

interface Compiled {
  readonly shock: ParameterShock;
  readonly slot: number;
  readonly isAccount: boolean;
  readonly evaluate: (operands: Float64Array) => number;
  /** The names that it reads, their slots, and room for their values. */
  readonly names: readonly string[];
  readonly slots: readonly number[];
  readonly operands: Float64Array;
}

/** Changes each policy's parameters, a step at a time. Those that the product and its basis do not read are passed over. */
export class ParameterShocks {
  private readonly steps: readonly (readonly Compiled[])[];
  /** The policy as if it had been given the new values. */
  private readonly shocked: Float64Array;

  constructor(
    private readonly contract: Contract,
    steps: readonly (readonly ParameterShock[])[],
  ) {
    const { fields } = contract.inputs;
    const compiled = steps.map((shocks) =>
      shocks.flatMap((shock) => {
        const field = fields.find(({ name }) => name === shock.name);
        return field ? this.compile(shock, field) : [];
      }),
    );
    this.steps = compiled.filter((shocks) => shocks.length > 0);
    this.shocked = contract.inputs.blank();
  }

  /** `p` holds the policy with its defaults. The new values are checked like any that a policy gives. */
  apply(given: Float64Array, p: Float64Array): void {
    const { shocked, steps } = this;
    for (let slot = 0; slot < shocked.length; slot++) shocked[slot] = given[slot];
    for (const shocks of steps) {
      for (const { shock, slot, isAccount, evaluate, names, slots, operands } of shocks) {
        for (let at = 0; at < slots.length; at++) operands[at] = p[slots[at]];
        shocked[slot] = evaluate(operands);
        if (isAccount && Number.isNaN(shocked[slot]) && Number.isNaN(p[slot]) && p[ELAPSED] > 0) refuseNotGiven(shock);
        // A parameter that only the basis reads may have no value, so long as it is not needed.
        if (!Number.isFinite(shocked[slot]) && !(Number.isNaN(p[slot]) && slots.includes(slot))) {
          refuseValueless(shock, names[operands.findIndex(Number.isNaN)]);
        }
      }
      try {
        this.contract.resolve(shocked, p);
      } catch (error) {
        throw error instanceof CurtateError ? inScenario(error, shocks) : error;
      }
    }
    this.contract.inputs.restoreReserveBases(given, p);
  }

  private compile(shock: ParameterShock, { slot, type }: Field): Compiled {
    const { program, inputs } = this.contract;
    const { name, isText, place } = shock;
    if (isText !== (type === "text")) {
      const message = `\`${name}\` is ${isText ? "a number" : "text"} in \`${program.name}\`, but not in this scenario.`;
      refuse("parameter-type", message, "Give it the same type in every product, or another name.", place);
    }
    // No author can write a name that starts with `@`.
    const tree = rewrite(shock.tree, (node) =>
      node.kind === "variable" ? { kind: "parameter", name: `@${node.name}` } : undefined,
    );
    const names = [...new Set(nodesOf(tree).flatMap((node) => (node.kind === "parameter" ? node.name : [])))];
    const known = new Map([
      ["@x", AGE],
      ["@elapsed", ELAPSED],
      ...inputs.fields.map(({ name, slot }) => [name, slot] as const),
    ]);
    const slots = names.map((read) => {
      const message = `The scenario's \`${name}\` reads \`${read}\`, which \`${program.name}\` and its basis do not have.`;
      return (
        known.get(read) ??
        refuse(
          "unknown-name",
          message,
          suggest(
            read,
            inputs.fields.map(({ name }) => name),
            "parameters",
          ),
          place,
        )
      );
    });
    return {
      shock,
      slot,
      isAccount: program.accounts.some((account) => account.name === name),
      evaluate: compileNumber(tree, names),
      names,
      slots,
      operands: new Float64Array(names.length),
    };
  }
}

function refuseValueless({ name, text, place }: ParameterShock, missing: string | undefined): never {
  if (missing !== undefined) refuseMissing(missing, "basis", place);
  return refuse("not-finite", `The scenario's \`${name}\`, \`${text}\`, gives no finite number.`, undefined, place);
}

/** An account that is rolled forward from issue has no value to change, and would silently escape the scenario. */
function refuseNotGiven({ name, text, place }: ParameterShock): never {
  const message = `The scenario's \`${name}\`, \`${text}\`, needs the account's value, which this policy does not give.`;
  return refuse("missing-parameter", message, `Give \`${name}\` for every policy in force.`, place);
}

/** The policy's own values have passed, so the fault is in those that the scenario gave it. */
function inScenario({ diagnostics }: CurtateError, shocks: readonly Compiled[]): CurtateError {
  const changes = shocks.map(({ shock }) => `${shock.name}: ${shock.text}`).join(", ");
  return new CurtateError(
    diagnostics.map((each) => ({ ...each, message: `${each.message} The scenario has { ${changes} }.` })),
  );
}
