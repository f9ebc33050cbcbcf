import type { PolicyInput } from "../evaluate.js";
import type { Session } from "../session.js";
import { element, find } from "./dom.js";

type Policy = Pick<Session, "options" | "parameters">;

/** A field for each thing that the product and the basis let a policy give. An empty one takes the default. */
export class PolicyForm {
  readonly typed = { options: new Map<string, string>(), parameters: new Map<string, string>() };
  private readonly holder = find("#inputs");
  private inputs: readonly PolicyInput[] = [];

  constructor(private readonly onEdit: () => void) {
    const more = find("#more");
    more.onclick = () => {
      const isOpen = this.holder.classList.toggle("all");
      more.ariaExpanded = String(isOpen);
      more.textContent = isOpen ? "Fewer inputs" : "More inputs";
    };
  }

  fill({ options, parameters }: Policy): void {
    this.typed.options = new Map(options);
    this.typed.parameters = new Map(parameters);
    this.draw();
  }

  /** The fields are left alone unless they differ, since one of them may have the cursor. */
  offer(inputs: readonly PolicyInput[]): void {
    if (JSON.stringify(inputs) === JSON.stringify(this.inputs)) return;
    this.inputs = inputs;
    this.draw();
  }

  private draw(): void {
    const isRare = ({ group, name }: PolicyInput): boolean =>
      group === "options" && name !== "age" && !this.typed.options.get(name);
    const ordered = this.inputs.toSorted((a, b) => Number(isRare(a)) - Number(isRare(b)));
    this.holder.replaceChildren(
      ...ordered.map((input) => {
        const title = input.description?.replaceAll("`", "") ?? "";
        const label = element(
          "label",
          { title, className: isRare(input) ? "rare" : "" },
          element("span", {}, input.name),
        );
        const field = this.fieldOf(input);
        field.oninput = () => {
          this.typed[input.group].set(input.name, field.value);
          // A value that counts is never hidden.
          label.className = "";
          this.onEdit();
        };
        label.append(field);
        return label;
      }),
    );
  }

  private fieldOf({ group, name, values, default: fallback }: PolicyInput): HTMLInputElement | HTMLSelectElement {
    const value = this.typed[group].get(name) ?? "";
    if (!values) {
      return element("input", { name, value, placeholder: fallback ?? "", autocomplete: "off", spellcheck: false });
    }
    const choices = [...new Set([...values, value])].filter((choice) => choice !== "");
    const options = choices.map((choice) => element("option", { value: choice, selected: choice === value }, choice));
    const unset = element("option", { value: "" }, fallback === undefined ? "" : `${fallback} (default)`);
    return element("select", { name }, unset, ...options);
  }
}
