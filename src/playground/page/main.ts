import { Jobs, type JobWorker, type Listener, type Reply } from "../../editor/jobs.js";
import type { Annotations, Mark } from "../../editor/marks.js";
import type { Evaluation } from "../evaluate.js";
import { KINDS, type Kind, type Session, type Shipped } from "../session.js";
import type { Answers, Request, Task } from "../worker.js";
import { fragmentOf, sessionIn } from "./address.js";
import { download, find, notify } from "./dom.js";
import { Editor } from "./editor.js";
import { FileShelf } from "./files.js";
import { PolicyForm } from "./policy.js";
import { Results } from "./results.js";

const FIRST_PRODUCT = "level-term-with-lapses";
/** A pause in typing. */
const PAUSE_MS = 200;

class Playground {
  private readonly editors = { product: this.editorOf("product"), basis: this.editorOf("basis") };
  private readonly policy = new PolicyForm(() => this.onEdit());
  private readonly shelf = new FileShelf({ editors: this.editors, onEdit: () => this.onEdit() });
  private readonly results = new Results();
  private readonly valuing = new Jobs<Request, unknown>((receive) => this.startWorker(receive));
  /** Completion has a worker of its own, so that it never waits for a valuation. */
  private readonly assisting = new Jobs<Request, unknown>((receive) => this.startWorker(receive));
  private readonly unanswered = new Map<Task, () => void>();
  private timer?: number;
  private edits = 0;

  constructor(
    private readonly gallery: readonly Shipped[],
    private readonly workerUrl: string,
  ) {
    for (const kind of KINDS) {
      const select = find<HTMLSelectElement>(`#${kind} select`);
      select.onchange = () => this.openShipped(kind, select.value);
      find(`#${kind} .download`).onclick = () => {
        const { text } = this.editors[kind];
        const name = new RegExp(`^${kind}: *["']?([\\p{L}\\d_-]+)`, "mu").exec(text)?.[1];
        download(`${name ?? kind}.yaml`, text);
      };
    }
    const views = [...document.querySelectorAll<HTMLElement>("nav button")];
    for (const button of views) {
      button.onclick = () => {
        document.body.dataset.view = button.dataset.view;
        for (const other of views) other.ariaPressed = String(other === button);
      };
    }
    find("#share").onclick = () => this.share();
    addEventListener("hashchange", () => this.openAddress());
  }

  async openAddress(): Promise<void> {
    const session = await sessionIn(location.hash).catch(() =>
      notify("The documents in this link cannot be read. It may have been cut short."),
    );
    if (session) {
      for (const kind of KINDS) this.editors[kind].text = session[kind];
      this.policy.fill(session);
      this.shelf.files = new Map(session.files);
      this.onEdit();
    } else if (this.edits === 0) this.openShipped("product", FIRST_PRODUCT);
  }

  private get session(): Session {
    const { product, basis } = this.editors;
    return { product: product.text, basis: basis.text, ...this.policy.typed, files: this.shelf.files };
  }

  private shippedIn(kind: Kind): Shipped | undefined {
    const { text } = this.editors[kind];
    return this.gallery.find((each) => each.kind === kind && each.text === text);
  }

  /** A product brings the policy and basis of its first example, but never replaces a basis of the visitor's own. */
  private openShipped(kind: Kind, name: string): void {
    const shipped = this.gallery.find((each) => each.kind === kind && each.name === name);
    if (!shipped) return;
    const isOwn = (which: Kind): boolean => this.editors[which].text.trim() !== "" && !this.shippedIn(which);
    if (isOwn(kind)) notify(`Undo, in the editor, brings your ${kind} back.`);
    this.editors[kind].text = shipped.text;
    if (!shipped.example) return;
    const { basis, options, parameters } = shipped.example;
    this.policy.fill({ options: new Map(options), parameters: new Map(parameters) });
    if (!isOwn("basis")) this.openShipped("basis", basis);
  }

  private onEdit(): void {
    this.edits++;
    for (const task of ["annotate", "evaluate"]) this.valuing.cancel(task);
    this.results.showWorking();
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.update(), PAUSE_MS);
  }

  private update(): void {
    let checked: readonly Annotations[] | undefined;
    let valued: Evaluation["marks"];
    const showMarks = (): void => {
      for (const [at, kind] of KINDS.entries()) {
        const { marks, figures } = checked?.[at] ?? { marks: [], figures: [] };
        const isNew = ({ start, code }: Mark): boolean =>
          !marks.some((mark) => mark.start === start && mark.code === code);
        if (checked) this.editors[kind].show({ marks: [...marks, ...(valued?.[kind].filter(isNew) ?? [])], figures });
      }
    };
    this.run(this.valuing, "annotate", {
      onAnswer(annotations) {
        checked = annotations;
        showMarks();
      },
      onFailure: (reason) => notify(`The examples were not all run. ${reason}`),
    });
    this.run(this.valuing, "evaluate", {
      onAnswer: ({ inputs, report, unread, fault, marks }) => {
        if (inputs) this.policy.offer(inputs);
        if (report !== undefined) this.results.showReport(report);
        if (unread) this.results.showUnread(unread);
        if (fault) this.results.showFault(fault.message, fault.hint);
        valued = marks;
        showMarks();
      },
      onFailure: (reason) => this.results.showFault(reason),
    });
    for (const kind of KINDS) find<HTMLSelectElement>(`#${kind} select`).value = this.shippedIn(kind)?.name ?? "";
    this.shelf.draw();
    this.keepAddress();
  }

  /** Says whether the address holds the files too. */
  private async keepAddress(): Promise<boolean> {
    const { edits } = this;
    const { fragment, hasFiles } = await fragmentOf(this.session);
    if (edits === this.edits) history.replaceState(null, "", fragment);
    return hasFiles;
  }

  private async share(): Promise<void> {
    const hasFiles = await this.keepAddress();
    const files = hasFiles ? " It holds the files too." : " The files are too large for it, so send them as well.";
    let outcome = "The link is copied.";
    try {
      await navigator.clipboard.writeText(location.href);
    } catch {
      outcome = "Copy the link from the address bar.";
    }
    const local = location.protocol === "file:" ? " To share it, put this page on a web server." : "";
    notify(outcome + (this.shelf.files.size > 0 ? files : "") + local);
  }

  private editorOf(kind: Kind): Editor {
    return new Editor(kind, {
      onEdit: () => this.onEdit(),
      complete: (offset) => this.ask("complete", { kind, offset }),
      hover: (offset) => this.ask("hover", { kind, offset }),
    });
  }

  /** A question that a newer one replaces has no answer. */
  private ask<Asked extends Task>(task: Asked, cursor: Request["cursor"]): Promise<Answers[Asked] | undefined> {
    this.unanswered.get(task)?.();
    return new Promise((resolve) => {
      const onFailure = (): void => resolve(undefined);
      this.unanswered.set(task, onFailure);
      this.run(this.assisting, task, { onAnswer: resolve, onFailure }, cursor);
    });
  }

  private run<Asked extends Task>(
    jobs: Jobs<Request, unknown>,
    task: Asked,
    listener: Listener<Answers[Asked]>,
    cursor?: Request["cursor"],
  ): void {
    jobs.run(task, { task, session: this.session, gallery: this.gallery, cursor }, listener);
  }

  private startWorker(receive: (reply: Reply<unknown>) => void): JobWorker<Request> {
    const worker = new Worker(this.workerUrl);
    worker.onmessage = ({ data }) => receive(data);
    worker.onerror = ({ message = "this browser would not start it" }) =>
      receive({ failure: `The engine stopped: ${message}.` });
    return { post: (request) => worker.postMessage(request), terminate: () => worker.terminate() };
  }
}

// The report's frame has its document only once the page has loaded.
addEventListener("load", () => {
  const { gallery, worker }: { gallery: Shipped[]; worker: string } = JSON.parse(find("#parts").textContent ?? "");
  new Playground(gallery, URL.createObjectURL(new Blob([worker], { type: "text/javascript" }))).openAddress();
});
