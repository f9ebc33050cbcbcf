import {
  acceptCompletion,
  autocompletion,
  type CompletionResult,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { yaml } from "@codemirror/lang-yaml";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { nextDiagnostic, setDiagnostics } from "@codemirror/lint";
import { type Extension, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightActiveLine,
  hoverTooltip,
  keymap,
  lineNumbers,
  WidgetType,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Completions } from "../../editor/complete.js";
import type { Hover } from "../../editor/hover.js";
import type { Annotations, Figure, Mark } from "../../editor/marks.js";
import type { Kind } from "../session.js";
import { element, find, prose } from "./dom.js";

interface Service {
  onEdit(): void;
  complete(offset: number): Promise<Completions | undefined>;
  hover(offset: number): Promise<Hover | undefined>;
}

const COLOURS = HighlightStyle.define([
  { tag: tags.propertyName, color: "var(--accent)" },
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
  { tag: [tags.punctuation, tags.meta], color: "var(--muted)" },
]);

class FigureWidget extends WidgetType {
  constructor(private readonly figure: Figure) {
    super();
  }

  toDOM(): HTMLElement {
    const { label, exact, agrees } = this.figure;
    return element("span", { className: agrees ? "figure" : "figure differs", title: exact }, label);
  }
}

const setFigures = StateEffect.define<readonly Figure[]>();

/** An edit takes the figures away, since they may no longer be true. */
const FIGURES = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(shown, { effects, docChanged }) {
    const figures = effects.find((effect) => effect.is(setFigures))?.value as readonly Figure[] | undefined;
    if (!figures) return docChanged ? Decoration.none : shown;
    const widgets = figures.map((each) =>
      Decoration.widget({ widget: new FigureWidget(each), side: 1 }).range(each.offset),
    );
    return Decoration.set(widgets, true);
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** A wrapped line goes on to the right of its own indent, where it cannot be taken for a key. */
const HANGING_INDENT = EditorView.decorations.of(({ state, viewport }) => {
  const [first, last] = [viewport.from, viewport.to].map((at) => state.doc.lineAt(at).number);
  const lines = Array.from({ length: last - first + 1 }, (_, at) => state.doc.line(first + at));
  return Decoration.set(
    lines.map(({ text, from }) => {
      const style = `--hang: ${Math.min(12, text.search(/\S|$/)) + 2}ch`;
      return Decoration.line({ attributes: { style } }).range(from);
    }),
  );
});

/** One document's editor, and the list of its problems. */
export class Editor {
  private readonly view: EditorView;
  private readonly problems: HTMLElement;

  constructor(kind: Kind, service: Service) {
    this.problems = find(`#${kind} .problems`);
    this.view = new EditorView({
      parent: find(`#${kind} .editor`),
      extensions: [
        [yaml(), syntaxHighlighting(COLOURS), lineNumbers(), highlightActiveLine(), history(), closeBrackets()],
        [EditorView.lineWrapping, HANGING_INDENT, FIGURES, assistance(service)],
        // Tab is otherwise left to the browser, so that a keyboard can leave the editor.
        keymap.of([
          { key: "Tab", run: acceptCompletion },
          { key: "F8", run: nextDiagnostic },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        EditorView.contentAttributes.of({ "aria-label": `The ${kind}, in YAML` }),
        EditorView.updateListener.of(({ docChanged }) => {
          if (!docChanged) return;
          // The list's ranges are those of the text before the edit.
          this.problems.inert = true;
          service.onEdit();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Undo brings the former text back. */
  set text(insert: string) {
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch(setDiagnostics(this.view.state, []));
    this.view.dispatch({
      changes,
      selection: { anchor: 0 },
      scrollIntoView: true,
      annotations: isolateHistory.of("full"),
    });
  }

  show({ marks, figures }: Annotations): void {
    const diagnostics = marks.map(({ start, end, severity, message, hint = "" }) => ({
      from: start,
      to: end,
      severity,
      message,
      renderMessage: () => element("span", {}, ...prose(`${message} ${hint}`)),
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), { effects: setFigures.of(figures) });
    const { view } = this;
    const { head } = view.state.selection.main;
    const isCursorShown = (): boolean =>
      (view.coordsAtPos(head)?.bottom ?? Infinity) <= view.dom.getBoundingClientRect().bottom;
    const wasShown = view.hasFocus && isCursorShown();
    this.problems.replaceChildren(...marks.map((mark) => this.problemOf(mark)));
    // A longer list takes its room from the editor, and must not cover the line that is being typed.
    if (wasShown && !isCursorShown()) view.dispatch({ effects: EditorView.scrollIntoView(head) });
    this.problems.inert = false;
  }

  private problemOf({ start, end, severity, message, hint = "", fix }: Mark): HTMLElement {
    const { view } = this;
    const go = (insert?: string) => (): void => {
      const change = insert === undefined ? {} : { changes: { from: start, to: end, insert } };
      const head = insert === undefined ? end : start + insert.length;
      view.dispatch({ ...change, selection: { anchor: start, head }, scrollIntoView: true });
      view.focus();
    };
    const line = element(
      "b",
      {},
      `${severity === "error" ? "Error" : "Warning"}, line ${view.state.doc.lineAt(start).number}`,
    );
    return element(
      "li",
      { className: severity },
      element("button", { className: "problem", onclick: go() }, line, ...prose(`${message} ${hint}`)),
      fix !== undefined && element("button", { onclick: go(fix), ariaLabel: `Fix: change to ${fix}` }, "Fix"),
    );
  }
}

function assistance(service: Service): Extension {
  const completion = autocompletion({
    icons: false,
    override: [
      async (context): Promise<CompletionResult | null> => {
        if (!context.explicit && !context.matchBefore(/[\p{L}_"^[(]\d*/u)) return null;
        const found = await service.complete(context.pos);
        if (!found) return null;
        const options = found.items.map(({ label, insert = label, detail, meaning }, at) => ({
          label,
          detail,
          sortText: String(at).padStart(5, "0"),
          info: meaning === undefined ? undefined : () => element("div", { className: "meaning" }, ...prose(meaning)),
          apply: insert,
        }));
        // With the whole word typed, Enter should start a line and not choose.
        const typed = context.state.sliceDoc(found.start, context.pos);
        if (!context.explicit && options.some(({ apply }) => apply === typed)) return null;
        return { from: found.start, options };
      },
    ],
  });
  const meanings = hoverTooltip(
    async (_, offset) => {
      const found = await service.hover(offset);
      if (!found) return null;
      const { start, end, detail, meaning } = found;
      const dom = element("div", { className: "meaning" }, detail && element("small", {}, detail), ...prose(meaning));
      return { pos: start, end, above: true, create: () => ({ dom }) };
    },
    { hideOnChange: true },
  );
  return [completion, meanings];
}
