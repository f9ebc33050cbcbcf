import manifest from "../../../package.json" with { type: "json" };
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { fileName } from "../../diagnostics/words.js";
import { counted } from "../../formats/figures.js";
import { note, section } from "./blocks.js";
import { type Content, Html, html, prose } from "./html.js";
import { STYLE } from "./style.js";

export interface Report {
  /** A whole page, which needs no other file. */
  readonly html: string;
  readonly warnings: readonly Diagnostic[];
}

interface Page {
  readonly kind: string;
  readonly subject: { readonly name: string; readonly title?: string; readonly description?: string };
  /** What was valued, in a line. */
  readonly summary: Content;
  readonly notation?: Html;
  readonly sections: Content;
  readonly warnings: readonly Diagnostic[];
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

export function reportOf({ kind, subject, summary, notation, sections, warnings }: Page): Report {
  const { name, title = name, description } = subject;
  const flag = html` <a class="flag" href="#warnings">${counted(warnings.length, "warning")}</a>`;
  const page = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<header>
<div>
<p class="kind">${kind}${title !== name && html` <code>${name}</code>`}</p>
<h1>${title}</h1>
<p class="summary">${summary}${warnings.length > 0 && flag}</p>
</div>
${notation && html`<div class="notation">${notation}</div>`}
</header>
<main>
${description !== undefined && html`<p class="description">${description}</p>`}
${sections}
${section("warnings", "Warnings", warnings.length > 0 ? warnings.map(warningOf) : note("None."))}
</main>
<footer>Written by curtate ${manifest.version}. Figures are rounded here; <code>--json</code> on the other commands gives every digit.</footer>
</body>
</html>
`;
  return { html: page.markup, warnings };
}

function warningOf({ message, hint, file, line }: Diagnostic): Html {
  const place = file !== undefined && html` <code>${fileName(file)}${line !== undefined && `:${line}`}</code>`;
  return html`<p class="warning">${prose(message)} <span>${hint !== undefined && prose(hint)}${place}</span></p>\n`;
}
