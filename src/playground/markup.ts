import manifest from "../../package.json" with { type: "json" };
import { Html, html } from "../report/page/html.js";
import type { Kind, Shipped } from "./session.js";
import { STYLE } from "./style.js";

interface Parts {
  readonly gallery: readonly Shipped[];
  /** The page's script, and its SHA-256 in base 64. */
  readonly script: string;
  readonly scriptHash: string;
  readonly worker: string;
  /** The licences of the libraries in those two. */
  readonly notices: string;
}

/** The whole playground. Its policy lets it run its own script and worker, and reach nothing else. */
export function playgroundPage({ gallery, script, scriptHash, worker, notices }: Parts): string {
  // The engine compiles each product with `new Function`, and a worker has its page's policy.
  const policy = `default-src 'none'; script-src 'sha256-${scriptHash}' 'unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;
  const data = JSON.stringify({ gallery, worker, notices }).replace(/<(?=[/!s])/gi, "\\u003c");
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1, interactive-widget=resizes-content">
<title>curtate playground</title>
<link rel="icon" href="data:,">
<style>${new Html(STYLE)}</style>
</head>
<body data-view="product">
<header>
<h1 title="curtate ${manifest.version}">curtate <span>playground</span></h1>
<p>Write what a policy pays, and see what it is worth. Nothing leaves this page.</p>
<button id="share" class="primary">Copy link</button>
</header>
<noscript>The playground needs JavaScript.</noscript>
<main>
<div id="documents">
${editorPane("product", "Product", gallery)}
${editorPane("basis", "Basis", gallery)}
<section id="files" aria-label="Files">
<button id="add">Add a file</button><input id="chooser" type="file" multiple hidden>
<p>A life table or a curve, as CSV, Excel or XTbML.<span> Or drop it on the page.</span></p>
<ul></ul>
</section>
</div>
<div id="results">
<section id="policy" aria-labelledby="policy-heading">
<div class="bar"><h2 id="policy-heading">Policy</h2><span id="status" role="status"></span>
<button id="more" aria-expanded="false" aria-controls="inputs">More inputs</button></div>
<div id="inputs"></div>
<div id="fault" role="alert" hidden></div>
</section>
<iframe id="report" title="Report" sandbox="allow-same-origin" srcdoc="<!doctype html><html lang=en>"></iframe>
</div>
</main>
<p id="headline"></p>
<nav aria-label="Views">
<button data-view="product" aria-pressed="true">Product</button>
<button data-view="basis" aria-pressed="false">Basis</button>
<button data-view="results" aria-pressed="false">Policy and results</button>
</nav>
<p id="notice" role="status"></p>
<script id="parts" type="application/json">${new Html(data)}</script>
<script type="module">${new Html(script)}</script>
</body>
</html>
`.markup;
}

function editorPane(kind: Kind, heading: string, gallery: readonly Shipped[]): Html {
  const shipped = gallery.filter((each) => each.kind === kind);
  const groups = [...new Set(shipped.map(({ group }) => group))].map((label) => {
    const options = shipped
      .filter(({ group }) => group === label)
      .map(({ name, title }) => html`<option value="${name}">${title}</option>`);
    return html`<optgroup label="${label}">${options}</optgroup>`;
  });
  return html`<section id="${kind}" class="pane" aria-labelledby="${kind}-heading">
<div class="bar"><h2 id="${kind}-heading">${heading}</h2>
<select aria-label="Open a shipped ${kind}"><option value="" disabled>Your own. Open a shipped ${kind}…</option>${groups}</select>
<button class="download" aria-label="Download the ${kind}">Download</button></div>
<div class="editor"></div>
<ul class="problems" aria-label="Problems in the ${kind}"></ul>
</section>`;
}
