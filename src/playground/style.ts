import { THEMES } from "../report/page/style.js";

const COLOURS = `
:root { --accent: #0066a1; --error: #b3261e; --error-panel: #fdeeed; --good: #00734f; --selection: #cde3f5; --edge: #b9c1cc;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace; }
@media (prefers-color-scheme: dark) {
  :root { --accent: #7cbcec; --error: #ff9c94; --error-panel: #3a1d1b; --good: #63cfa5; --selection: #29435c; --edge: #4a5462; }
}`;

const LAYOUT = `
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { display: flex; flex-direction: column; height: 100dvh; margin: 0; background: var(--paper); color: var(--ink);
  font: 14px/1.45 system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif; -webkit-text-size-adjust: 100%; }
h1, h2, p, ul { margin: 0; padding: 0; list-style: none; }
code { font: 0.92em var(--mono); }
button, select, input { height: 30px; padding: 0 10px; border: 1px solid var(--edge); border-radius: 6px; background: var(--paper);
  color: inherit; font: inherit; }
select { appearance: none; padding-right: 28px; background-repeat: no-repeat; background-size: 5px 5px;
  background-position: right 16px top 52%, right 11px top 52%;
  background-image: linear-gradient(45deg, transparent 50%, var(--muted) 50%), linear-gradient(135deg, var(--muted) 50%, transparent 50%); }
button { flex: none; white-space: nowrap; cursor: pointer; }
button:hover { border-color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
.primary { border-color: var(--accent); background: var(--accent); color: var(--paper); font-weight: 600; }
header { display: flex; align-items: center; gap: 20px; padding: 9px 14px; border-bottom: 1px solid var(--rule); }
h1 { font-size: 18px; letter-spacing: -0.01em; white-space: nowrap; }
h1 span { color: var(--muted); font-weight: 400; }
header p { color: var(--muted); }
#share { margin-left: auto; }
main { flex: 1; display: grid; grid-template: minmax(0, 1fr) / minmax(0, 1fr) minmax(0, min(52%, 860px)); min-height: 0; }
#documents { display: flex; flex-direction: column; border-right: 1px solid var(--rule); }
.pane { display: flex; flex-direction: column; min-height: 0; border-bottom: 1px solid var(--rule); }
#product { flex: 2; }
#basis { flex: 1; }
.bar { display: flex; align-items: center; gap: 10px; padding: 7px 14px; background: var(--panel); }
.bar h2 { min-width: 64px; font-size: 14px; }
.bar select { flex: 1; min-width: 0; text-overflow: ellipsis; }
.editor { flex: 1; min-height: 60px; }
.problems { flex: none; max-height: 35%; overflow-y: auto; }
.problems li { display: flex; align-items: center; gap: 10px; padding: 5px 14px; background: var(--alert-panel); font-size: 13px; }
.problems li.error { background: var(--error-panel); }
.problems .problem { flex: 1; min-width: 0; height: auto; padding: 0; border: 0; background: none; text-align: left;
  white-space: pre-line; overflow-wrap: anywhere; }
.problems b { margin-right: 8px; color: var(--alert); }
.problems .error b { color: var(--error); }
#files, #files ul, #files li { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 10px; min-width: 0; }
#files { max-height: 30%; padding: 7px 14px; overflow-y: auto; background: var(--panel); }
#files p { flex: 1; color: var(--muted); font-size: 13px; }
#files ul, #files li { width: 100%; }
#files ul:empty { display: none; }
#files li button { padding: 0 8px; font-size: 13px; }
#files li code { flex: 1 1 70px; overflow-wrap: anywhere; }
#results { overflow-y: auto; }
#policy { position: sticky; top: 0; z-index: 1; border-bottom: 1px solid var(--rule); background: var(--panel); }
#status { flex: 1; color: var(--muted); font-size: 13px; line-height: 1.15; }
[data-state="fault"] #status { color: var(--error); }
#inputs { display: grid; grid-template-columns: repeat(auto-fill, minmax(124px, 1fr)); gap: 6px 10px; max-height: 30vh;
  padding: 0 14px 12px; overflow-y: auto; }
#inputs span { display: block; margin-bottom: 2px; overflow: hidden; color: var(--muted); font: 12px/1.5 var(--mono); text-overflow: ellipsis; }
#inputs input, #inputs select { width: 100%; }
#inputs ::placeholder { color: var(--muted); opacity: 1; }
#more[aria-expanded="false"] { color: var(--muted); }
#inputs:not(.all) .rare { display: none; }
#fault { padding: 10px 14px; background: var(--error-panel); overflow-wrap: anywhere; }
#report { display: block; width: 100%; border: 0; transition: opacity 0.15s 0.25s; }
#results:not([data-state="current"]) #report { opacity: 0.25; }
#results[data-state="current"] #report { transition: none; }
#notice { position: fixed; bottom: 14px; right: 14px; z-index: 400; max-width: min(420px, 100vw - 28px); padding: 10px 14px;
  border-radius: 8px; background: var(--ink); color: var(--paper); overflow-wrap: anywhere; pointer-events: none; }
#notice:empty { padding: 0; }
.dropping::after { content: "Drop a table, a product or a basis"; position: fixed; inset: 12px; z-index: 500; display: grid;
  place-items: center; border: 2px dashed var(--accent); border-radius: 12px; background: var(--paper); opacity: 0.93;
  font-size: 20px; pointer-events: none; }
nav, #headline { display: none; }`;

/** An id outweighs CodeMirror's own rules. */
const EDITOR = `
#documents .cm-editor { height: 100%; font-size: 13px; }
#documents .cm-focused { outline: none; }
.pane:has(.cm-focused) h2 { color: var(--accent); }
#documents .cm-scroller { font-family: var(--mono); line-height: 1.55; }
#documents .cm-content { padding: 8px 0; outline: none; caret-color: var(--ink); }
#documents .cm-line { padding: 0 10px 0 calc(6px + var(--hang, 0ch)); text-indent: calc(-1 * var(--hang, 0ch)); }
#documents .cm-line * { text-indent: 0; }
#documents .cm-content ::selection { background: var(--selection); }
#documents .cm-gutters { border: 0; background: var(--paper); color: var(--muted); }
#documents .cm-lineNumbers .cm-gutterElement { min-width: 36px; padding: 0 6px; opacity: 0.75; }
#documents .cm-focused .cm-activeLine { background: var(--panel); }
#documents .cm-editor:not(.cm-focused) .cm-activeLine { background: none; }
#documents .cm-lintRange { padding: 0; background: none; text-decoration: underline wavy var(--alert) 1px;
  text-decoration-skip-ink: none; text-underline-offset: 3px; }
#documents .cm-lintRange-error { background: var(--error-panel); text-decoration-color: var(--error); }
#documents .cm-tooltip { max-width: min(440px, 92vw); border: 1px solid var(--edge); border-radius: 6px; background: var(--paper);
  box-shadow: 0 4px 14px #0002; }
#documents .cm-tooltip-autocomplete > ul { max-height: 15em; padding: 3px; font-family: var(--mono); }
#documents .cm-tooltip-autocomplete li { padding: 3px 8px; border-radius: 4px; }
#documents .cm-tooltip-autocomplete [aria-selected] { background: var(--selection); color: var(--ink); }
#documents .cm-completionMatchedText { font-weight: 700; text-decoration: none; }
#documents .cm-completionDetail { margin-left: 14px; color: var(--muted); font-size: 12px; font-style: normal; }
#documents .cm-completionInfo { padding: 0; }
#documents .meaning, #documents .cm-diagnostic { padding: 6px 10px; overflow-wrap: anywhere; }
#documents .cm-diagnosticAction { height: auto; background: var(--accent); color: var(--paper); }
.meaning small { display: block; color: var(--muted); font-size: 12px; }
.figure { margin-left: 6px; padding: 1px 5px; border-radius: 4px; background: var(--panel); color: var(--good); font-size: 0.92em;
  white-space: nowrap; }
.figure.differs { color: var(--error); }`;

/** One view at a time. Text in a field is 16px, below which a phone zooms in on it. */
const PHONE = `
@media (max-width: 860px) {
  button, select, input { height: 38px; }
  header { padding-block: 7px; }
  header p { display: none; }
  main { display: flex; }
  #documents, #results { flex: 1; min-width: 0; border: 0; }
  body:not([data-view="product"]) #product, body:not([data-view="basis"]) #basis, body:not([data-view="results"]) #results,
  [data-view="results"] #documents, [data-view="results"] #headline, .pane h2,
  [data-view="product"] #files, #files p span { display: none; }
  #files li code { flex-basis: 100%; }
  #policy { position: static; }
  #inputs { grid-template-columns: repeat(auto-fill, minmax(104px, 1fr)); max-height: none; }
  #inputs input, #inputs select, .bar select { font-size: 16px; }
  #documents .cm-editor { font-size: 14px; }
  @supports (-webkit-touch-callout: none) { #documents .cm-editor { font-size: 16px; } }
  #documents .cm-lineNumbers .cm-gutterElement { min-width: 28px; padding: 0 3px; }
  #headline { display: flex; justify-content: space-between; gap: 14px; min-height: 38px; padding: 9px 14px;
    border-top: 1px solid var(--rule); color: var(--muted); }
  #headline b { color: var(--ink); font-variant-numeric: tabular-nums; }
  body:has(#results:not([data-state="current"])) #headline b { opacity: 0.25; }
  #notice { bottom: 100px; }
  nav { display: flex; border-top: 1px solid var(--rule); }
  nav button { flex: auto; height: 48px; border: 0; border-radius: 0; color: var(--muted); outline-offset: -3px; }
  nav [aria-pressed="true"] { box-shadow: inset 0 2px var(--accent); color: var(--accent); font-weight: 600; }
  body:has(#product li.error) nav [data-view="product"]::after, body:has(#basis li.error) nav [data-view="basis"]::after {
    content: " ●" / " has errors"; color: var(--error); }
}`;

export const STYLE = [THEMES, COLOURS, LAYOUT, EDITOR, PHONE].join("");
