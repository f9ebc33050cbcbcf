import { MEGABYTE, MOST_TABLE_BYTES } from "../../formats/limits.js";
import { decodeText } from "../../formats/text.js";
import { KINDS, type Kind } from "../session.js";
import { element, find, notify } from "./dom.js";

interface Host {
  readonly editors: Readonly<Record<Kind, { text: string }>>;
  onEdit(): void;
}

/** The files that have been dropped on the page or chosen. They stay in the browser. */
export class FileShelf {
  files = new Map<string, Uint8Array>();

  constructor(private readonly host: Host) {
    const chooser = find<HTMLInputElement>("#chooser");
    find("#add").onclick = () => chooser.click();
    chooser.onchange = () => {
      this.add([...(chooser.files ?? [])]);
      chooser.value = "";
    };
    // These listen before the editors do, which would paste a dropped file's text.
    for (const type of ["dragenter", "dragover", "dragleave", "drop"] as const) {
      addEventListener(type, (event) => this.onDrag(event), { capture: true });
      find<HTMLIFrameElement>("#report").contentWindow?.addEventListener(type, (event) => this.onDrag(event));
    }
  }

  /** Lists the files. One that no document names has buttons that put it in the basis. */
  draw(): void {
    const rows = [...this.files.keys()].map((name) => {
      const button = (label: string, onclick: () => void): HTMLElement =>
        element("button", { onclick, ariaLabel: `${label}: ${name}` }, label);
      const remove = (): void => {
        this.files.delete(name);
        this.host.onEdit();
        find("#add").focus();
      };
      const isSpare = !this.isNamed(name) && !isYaml(name);
      return element(
        "li",
        {},
        element("code", {}, name),
        isSpare && button("Use as mortality", () => this.use("mortality", "table", name)),
        isSpare && button("Use as spot rates", () => this.use("interest", "spot", name)),
        button("Remove", remove),
      );
    });
    find("#files ul").replaceChildren(...rows);
  }

  private onDrag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", event.type === "dragover" || event.type === "dragenter");
    if (event.type === "drop") this.add([...event.dataTransfer.files]);
  }

  private async add(chosen: readonly File[]): Promise<void> {
    for (const file of chosen) {
      const { name, size } = file;
      if (size > MOST_TABLE_BYTES) {
        notify(`\`${name}\` is too large: the limit is ${MOST_TABLE_BYTES / MEGABYTE} MB.`);
        continue;
      }
      try {
        this.take(name, new Uint8Array(await file.arrayBuffer()));
      } catch {
        notify(`\`${name}\` cannot be read. If it is a folder, add the files in it.`);
      }
    }
    this.host.onEdit();
  }

  /** A product or a basis opens in its editor, unless a document refers to it. */
  private take(name: string, bytes: Uint8Array): void {
    const isOwn = KINDS.some((kind) => name === `${kind}.yaml`);
    const text = isYaml(name) && (isOwn || !this.isNamed(name)) ? decodeText({ name, bytes }) : "";
    const kind = KINDS.find((each) => new RegExp(`^${each} *:`, "m").test(text));
    if (kind) this.host.editors[kind].text = text;
    else this.files.set(name, bytes);
  }

  private isNamed(name: string): boolean {
    const { product, basis } = this.host.editors;
    const literal = name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return new RegExp(`^[^#\\n]*[\\s/"']${literal}(?![\\w.])`, "m").test(`${product.text}\n${basis.text}`);
  }

  /** Replaces one of the basis's top-level keys. Its name and title would no longer be true, so they go too. */
  private use(section: string, key: string, name: string): void {
    const { basis } = this.host.editors;
    const block = (keys: string): RegExp => new RegExp(`^(?:${keys}) *:.*(?:\\n+[ \\t].*)*\\n?`, "gm");
    const line = `${section}:\n  ${key}: ${/^\p{L}[\p{L}\d_.-]*\.\w+$/u.test(name) ? name : JSON.stringify(name)}\n`;
    const rest = `basis: my-basis\n${basis.text.replace(block("basis|title|description"), "").trimEnd()}\n`;
    basis.text = block(section).test(rest) ? rest.replace(block(section), () => line) : rest + line;
    find("#add").focus();
  }
}

function isYaml(name: string): boolean {
  return /\.ya?ml$/i.test(name);
}
