/** The series are Okabe and Ito's colours, which stay apart under each kind of colour blindness. */
export const THEMES = `
:root { color-scheme: light; --paper: #fff; --ink: #1b2430; --muted: #566170; --rule: #d9dee5; --panel: #f3f5f8;
  --alert: #8a4b00; --alert-panel: #fdf3e1; --series-0: #0072b2; --series-1: #e69f00; --series-2: #009e73;
  --series-3: #cc79a7; --series-4: #56b4e9; --series-5: #d55e00; --series-6: #8b939e; }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --paper: #14181e; --ink: #e6e9ee; --muted: #a0aab8; --rule: #333b46; --panel: #1e242d;
    --alert: #f2c078; --alert-panel: #33270f; --series-0: #3b93d4; --series-4: #a5d8f7; --series-5: #e56f1a; }
}`;

const TEXT = `
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 820px; padding: 44px 30px; background: var(--paper); color: var(--ink);
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif;
  overflow-wrap: break-word; -webkit-text-size-adjust: 100%; }
header { display: flex; justify-content: space-between; align-items: center; gap: 8px 32px; }
header > div { min-width: 0; }
h1 { margin: 2px 0 6px; font-size: 28px; line-height: 1.2; letter-spacing: -0.015em; text-wrap: balance; }
h2 { margin: 44px 0 12px; padding-bottom: 6px; border-bottom: 1px solid var(--rule); font-size: 19px; }
h3 { margin: 22px 0 6px; font-size: 15px; }
h3 span { color: var(--muted); font-weight: 400; }
p { margin: 10px 0; }
code { font: 0.9em ui-monospace, Consolas, "Liberation Mono", monospace; }
footer { margin-top: 44px; padding-top: 10px; border-top: 1px solid var(--rule); color: var(--muted); font-size: 13px; }
footer code { white-space: nowrap; }
.kind, .summary { margin: 0; color: var(--muted); }
.kind, .note { color: var(--muted); font-size: 14px; }
.description { white-space: pre-line; }
.notation { flex: none; max-width: 45%; padding: 10px 4px; overflow-x: auto; font-size: 32px; }
.notation code { font-size: 15px; }
.flag { padding: 1px 9px; border-radius: 99px; background: var(--alert-panel); color: var(--alert); font-size: 13px;
  text-decoration: none; white-space: nowrap; }
.absent, .warning { padding: 10px 14px; border-radius: 6px; background: var(--panel); }
.warning { background: var(--alert-panel); }
.absent span, .warning span { display: block; color: var(--muted); font-size: 14px; }
dl, dd { margin: 0; }
.tiles { display: flex; flex-wrap: wrap; gap: 10px; margin: 22px 0 12px; }
.tiles div { flex: 1 1 140px; display: flex; flex-direction: column; justify-content: space-between; padding: 10px 14px;
  border-radius: 6px; background: var(--panel); }
.tiles dt { color: var(--muted); font-size: 13px; }
.tiles dd { font-size: 21px; font-weight: 600; white-space: nowrap; }
.facts { display: grid; grid-template-columns: 150px minmax(0, 1fr); gap: 5px 16px; align-items: baseline; margin: 10px 0; }
.facts dt { color: var(--muted); }
.scroll { margin: 12px 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 0 5px 18px; border-bottom: 1px solid var(--rule); text-align: right; vertical-align: baseline; }
th { border-color: var(--muted); color: var(--muted); font-weight: 500; vertical-align: bottom; }
td { white-space: nowrap; }
td.text { white-space: normal; }
td .name { white-space: nowrap; }
.text { text-align: left; font-variant-numeric: normal; }
td:not(.text) + .text, th:not(.text) + .text { padding-left: 28px; }
tr > :first-child { padding-left: 0; }
.totalled tr:last-child td { border-bottom: 0; font-weight: 600; }
summary { width: fit-content; padding: 4px 0; color: var(--muted); font-size: 14px; cursor: pointer; }`;

const CHARTS = `
figure { margin: 14px 0 0; }
figure svg + svg { margin-top: 10px; }
figure svg { display: block; width: 100%; height: auto; overflow: visible; }
.narrow { display: none; max-width: 440px; }
.multiples { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: 0 36px; }
.multiples > * { min-width: 0; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin: 0 0 8px; padding: 0; list-style: none; font-size: 13px; }
.legend li { min-width: 0; }
.legend svg { display: inline-block; width: 22px; height: 12px; margin-right: 5px; vertical-align: -1px; }`;

/** Temml leaves to CSS what MathML Core lacks, such as the angle of a term and the bar of a guarantee. */
const MATHS = `
math { display: inline-flex; flex-wrap: wrap; align-items: baseline; font-size: 1.15em; font-weight: 400;
  font-family: "STIX Two Math", "Cambria Math", "Latin Modern Math", "Libertinus Math", "Noto Sans Math", math; }
math > mrow { padding: 0.3ex 0; }
.actuarial { margin-right: 0.06em; padding: 0.14em 0.12em 0.06em 0.04em; border: solid; border-width: 0.06em 0.06em 0 0; }
.tml-overline { padding-top: 0.14em; border-top: 0.06em solid; }
.tml-underline { padding-bottom: 0.1em; border-bottom: 0.06em solid; }
.tml-fbox { padding: 0.2em; border: 1px solid; }
.tml-left { text-align: left; text-align: -webkit-left; }
.tml-sml-pad, .tml-med-pad, .tml-lrg-pad { padding-left: 0.08em; }
.chr-sml, .chr-med, .chr-lrg { transform: translateX(0.14em); }
@supports (-webkit-backdrop-filter: blur(1px)) {
  .wbk-acc, .wbk-sml-acc, .wbk-med-acc, .wbk-lrg-acc { transform: translate(0.1em, 0.43em); }
}
@supports (-moz-appearance: none) { math { display: inline; } .chr-sml, .chr-med, .chr-lrg { transform: none; } }
.flow { display: grid; grid-template-columns: 220px minmax(0, 1fr); gap: 4px 24px; align-items: center; padding: 12px 0; }
.flow + .flow { border-top: 1px solid var(--rule); }
.flow h3, .flow p { margin: 0; }
.equations { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 44px; padding: 4px 0; overflow: auto hidden; }
.equation, .cases { min-width: 0; display: flex; align-items: center; gap: 0.3em; }
.equation > math:not(:only-child) { flex: none; }
.brace { position: relative; flex: none; align-self: stretch; width: 9px; }
.brace svg { position: absolute; width: 100%; height: 100%; overflow: visible; fill: none; stroke: currentColor; }
.branches { display: grid; grid-template-columns: auto auto; align-items: center; gap: 3px 18px; padding: 2px 0; }
.longer { grid-template-columns: auto; gap: 0; }
.longer > :nth-child(even) { padding: 0 0 6px 1.5em; }`;

const PHONE = `
@media screen and (max-width: 700px) {
  body { padding: 24px 16px; }
  header { flex-wrap: wrap; }
  h1 { font-size: 23px; }
  h2 { margin-top: 34px; }
  table { font-size: 13px; }
  th, td, td:not(.text) + .text, th:not(.text) + .text { padding-left: 9px; }
  .notation { max-width: 100%; font-size: 26px; }
  .tiles dd { font-size: 18px; }
  .facts { grid-template-columns: 104px minmax(0, 1fr); gap: 5px 10px; font-size: 14px; }
  .flow { grid-template-columns: minmax(0, 1fr); }
  .equations { font-size: 14px; }
  .long { grid-template-columns: auto; gap: 0; }
  .long > :nth-child(even) { padding: 0 0 6px 1.5em; }
  .wide { display: none; }
  .narrow { display: block; }
  .scroll { background: linear-gradient(to left, var(--paper) 40%, transparent) right / 50px 100% no-repeat local,
    linear-gradient(to left, var(--rule), transparent) right / 16px 100% no-repeat; }
}`;

const PAPER = `
@page { margin: 16mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 13px; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
  h2 { margin-top: 26px; font-size: 17px; }
  h3, .note, .absent span, .warning span { font-size: 13px; }
  table { font-size: 11px; }
  th, td { padding: 3px 0 3px 10px; }
  h2, h3, summary, .note:has(+ figure) { break-after: avoid; }
  p, figure, tr, .flow, .tiles, .facts, .warning { break-inside: avoid; }
  details:not([open]) { display: none; }
  .scroll, .equations { overflow: visible; }
}`;

export const STYLE = [THEMES, TEXT, CHARTS, MATHS, PHONE, PAPER].join("");
