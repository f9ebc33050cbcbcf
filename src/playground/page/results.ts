import type { Kind } from "../session.js";
import { element, find, prose } from "./dom.js";

/** The policy's own fields stand just above the report, so its table of them is left out. */
const ADJUSTMENTS = `html { overflow: hidden; } body { padding-block: 22px; } h1 { font-size: 22px; }
h2 { margin-top: 30px; } #parameters, .kind { display: none; }`;

/** The report, in a frame that runs no script. Figures that are not those of the present text are faded. */
export class Results {
  private readonly pane = find("#results");
  private readonly frame = find<HTMLIFrameElement>("#report");
  private readonly fault = find("#fault");
  private readonly headline = find("#headline");
  private readonly status = find("#status");
  private readonly resizing = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
  private statusTimer?: number;

  showWorking(): void {
    this.setState("working");
    this.statusTimer = window.setTimeout(() => this.status.replaceChildren("Valuing… An edit starts afresh."), 700);
  }

  /** The editors list their own faults. */
  showUnread(kind: Kind): void {
    this.showLack(`The ${kind} has an error.`);
    this.fault.hidden = true;
  }

  showFault(message: string, hint = ""): void {
    this.showLack("This policy cannot be valued.");
    this.fault.replaceChildren(...prose(`${message} ${hint}`));
    this.fault.hidden = false;
  }

  showReport(markup: string): void {
    const inner = this.frame.contentDocument;
    if (!inner) return;
    const report = new DOMParser().parseFromString(markup, "text/html");
    const wasOpen = [...inner.querySelectorAll("details")].map(({ open }) => open);
    for (const [at, details] of [...report.querySelectorAll("details")].entries()) details.open = wasOpen[at] ?? false;
    for (const link of report.querySelectorAll("a")) {
      // In a frame with no address of its own, a link would load this page again.
      link.addEventListener("click", (event) => {
        event.preventDefault();
        inner.getElementById(link.getAttribute("href")?.slice(1) ?? "")?.scrollIntoView();
      });
    }
    inner.head.replaceChildren(...report.querySelectorAll("style"), element("style", {}, ADJUSTMENTS));
    inner.body.replaceChildren(...report.body.childNodes);
    this.resizing.observe(inner.body);
    this.fit();

    const tiles = [...inner.querySelectorAll(".tiles div")];
    const chief = tiles.find((tile) => tile.textContent?.startsWith("Premium")) ?? tiles[0];
    const [term, figure] = [...chief.children].map((part) => part.textContent ?? "");
    this.headline.replaceChildren(term, element("b", {}, figure));
    this.fault.hidden = true;
    this.setState("current");
  }

  private showLack(reason: string): void {
    this.setState("fault");
    const isStale = this.frame.contentDocument?.body?.firstChild;
    this.status.replaceChildren(isStale ? `${reason} The faded figures are out of date.` : reason);
    this.headline.replaceChildren(reason);
  }

  /** The frame is as tall as the report, so that only the pane scrolls. */
  private fit(): void {
    const height = this.frame.contentDocument?.body.offsetHeight;
    if (height) this.frame.style.height = `${height}px`;
  }

  private setState(state: "working" | "fault" | "current"): void {
    this.pane.dataset.state = state;
    this.frame.inert = state === "fault";
    clearTimeout(this.statusTimer);
    this.status.replaceChildren();
  }
}
