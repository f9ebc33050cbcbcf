// Drives the built server over standard input and output, with the protocol's own client.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { createProtocolConnection } from "vscode-languageserver-protocol/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { CLI, curtate, folderWith, writeFiles } from "../cli/curtate.js";
import { CONSTANT, SLOW, TERM, WHOLE_LIFE } from "./documents.js";

const EVERYWHERE = { start: { line: 0, character: 0 }, end: { line: 9999, character: 0 } };

async function start(files = {}, capabilities = {}) {
  const folder = folderWith(files);
  const server = spawn(process.execPath, [CLI, "lsp", "--stdio"], { cwd: folder });
  let stderr = "";
  server.stderr.on("data", (text) => (stderr += text));
  const client = createProtocolConnection(server.stdout, server.stdin);
  const published = new Map();
  client.onNotification("textDocument/publishDiagnostics", (params) => published.set(params.uri, params));
  client.onRequest("workspace/inlayHint/refresh", () => null);
  client.listen();
  onTestFinished(() => {
    client.dispose();
    server.kill();
    expect(stderr).toBe("");
  });
  await client.sendRequest("initialize", { processId: process.pid, rootUri: pathToFileURL(folder).href, capabilities });
  await client.sendNotification("initialized", {});

  function open(name, text, uri = pathToFileURL(join(folder, name)).href) {
    let mirror = TextDocument.create(uri, "yaml", 1, text);
    client.sendNotification("textDocument/didOpen", { textDocument: { uri, languageId: "yaml", version: 1, text } });
    const ask = (method, params) => client.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params });
    const rangeOf = (part) => {
      const start = mirror.getText().indexOf(part);
      expect(start).toBeGreaterThanOrEqual(0);
      return { start: mirror.positionAt(start), end: mirror.positionAt(start + part.length) };
    };
    const edit = (range, text) => {
      mirror = TextDocument.update(mirror, [{ range, text }], mirror.version + 1);
      const textDocument = { uri, version: mirror.version };
      client.sendNotification("textDocument/didChange", { textDocument, contentChanges: [{ range, text }] });
    };
    /** Waits until the present text has diagnostics with these codes. */
    const diagnosed = (...codes) =>
      vi.waitFor(
        () => {
          const { version, diagnostics } = published.get(uri) ?? {};
          expect([version, diagnostics?.map(({ code }) => code)]).toEqual([mirror.version, codes]);
          return diagnostics;
        },
        { timeout: 30_000 },
      );
    return {
      uri,
      ask,
      rangeOf,
      edit,
      diagnosed,
      replace: (part, text) => edit(rangeOf(part), text),
      after: (part, method) => ask(method, { position: rangeOf(part).end }),
      hints: async () => (await ask("inlayHint", { range: EVERYWHERE })).map(({ label }) => label),
      close: () => client.sendNotification("textDocument/didClose", { textDocument: { uri } }),
    };
  }
  return { folder, server, client, published, open };
}

test("positions count UTF-16 units, past accents, emoji and CRLF", async () => {
  const line = '  décès: { description: "Été 😀👩‍👩‍👧", benefit: capitâl * 𝑞, discount: v^T }';
  const text = ["product: é😀", "parameters: { 𝑞: 1, capital_é: 2, capital: 3 }", "benefits:", line, ""].join("\r\n");
  const file = (await start()).open("é 1.yaml", text);
  const [fault] = await file.diagnosed("unknown-name");
  const character = line.indexOf("capitâl");
  expect(fault.range).toEqual({ start: { line: 3, character }, end: { line: 3, character: character + 7 } });

  const [fix] = await file.ask("codeAction", { range: fault.range, context: { diagnostics: [fault] } });
  const [{ range, newText }] = fix.edit.changes[file.uri];
  expect([range, newText]).toEqual([fault.range, "capital"]);
  file.edit(range, newText);
  const [unused] = await file.diagnosed("unused-parameter");
  expect(unused).toMatchObject({ severity: 2, range: file.rangeOf("capital_é") });

  const { contents } = await file.after("* 𝑞", "hover");
  expect(contents.value).toBe("`𝑞` (parameter: number)\n\nDefault: `1`.");
  expect(await file.after("* 𝑞", "definition")).toEqual({ uri: file.uri, range: file.rangeOf("𝑞") });
  const item = (await file.after("benefit: capi", "completion")).find(({ label }) => label === "capital_é");
  expect(item.textEdit).toEqual({ range: fault.range, newText: "capital_é" });
});

test("the diagnostics of unsaved text are those that check gives once it is saved", async () => {
  const broken = TERM.replace("K < n", "K < m").replace("v^(K + 1)", "v^(t + 1)").replace("min: 1", "mni: 1");
  const { folder, open } = await start({ "term.yaml": TERM });
  const file = open("term.yaml", broken);
  const found = await file.diagnosed("unknown-key", "unknown-name", "name-not-allowed");
  writeFiles(folder, { "term.yaml": broken });
  const { diagnostics } = JSON.parse(curtate("check term.yaml --format json", folder).stdout);
  expect(found.map(({ range, message }) => [range.start.line + 1, range.start.character + 1, message])).toEqual(
    diagnostics.map(({ line, column, message, hint }) => [line, column, `${message}\n${hint}`]),
  );
});

test("a half-typed document has its fault, and still completes", async () => {
  const file = (await start()).open("", `${TERM}  income: { per_year: 2 * (n + `, "untitled:Untitled-1");
  await file.diagnosed("yaml-syntax");
  const labels = (await file.after("(n + ", "completion")).map(({ label }) => label);
  expect([labels.includes("t"), labels.includes("T")]).toEqual([true, false]);
});

test("a description stays text in a hover", async () => {
  const file = (await start()).open("a.yaml", TERM.replace("Term in years", '"<b>![a](b.png)"'));
  expect((await file.after("K < n", "hover")).contents.value).toContain("\\<b>!\\[a\\](b.png)");
});

test("another tool's YAML is passed over, until it becomes ours", async () => {
  const { open, published } = await start();
  const other = open("shop.yaml", "product: kettle\nprice: [12\n");
  await open("term.yaml", TERM).diagnosed();
  expect([published.has(other.uri), await other.after("price", "completion"), await other.hints()]).toEqual([
    false,
    null,
    [],
  ]);
  other.replace("price: [12", "benefits: {}");
  await other.diagnosed("no-flows");
  other.replace("benefits: {}", "price: 12");
  await vi.waitFor(() => expect(published.get(other.uri).diagnostics).toEqual([]), { timeout: 30_000 });
});

test("an example's figure follows its basis: missing, saved, unsaved, broken and closed", async () => {
  const { folder, open } = await start();
  const product = open("product.yaml", WHOLE_LIFE);
  await product.diagnosed("missing-file");
  writeFiles(folder, { "constant.yaml": CONSTANT });
  await product.diagnosed();
  const [hint] = await product.ask("inlayHint", { range: EVERYWHERE });
  expect(hint).toMatchObject({ label: "✓ 0.4000000", position: product.rangeOf("0.4000").end });

  const basis = open("constant.yaml", CONSTANT.replace("mu: 0.02", "mu: 0.03"));
  await product.diagnosed("example-failed");
  expect((await product.hints())[0]).toMatch(/^✗ 0\.50*$/);
  expect((await product.after("constant", "definition")).uri).toBe(basis.uri);

  basis.replace("mu: 0.03", "mu: much");
  const [fault] = await product.diagnosed("bad-value");
  expect(fault.range).toEqual(product.rangeOf("constant.yaml"));
  expect(fault.relatedInformation[0].location).toEqual({ uri: basis.uri, range: basis.rangeOf("much") });
  basis.close();
  await product.diagnosed();
});

test("a valuation follows its policy file", async () => {
  const { folder, open } = await start({ "book.csv": "id,age\n1,40\n2,41\n" });
  const file = open("v.yaml", "valuation: v\nproducts: [whole-life]\nbases: [sult]\npolicies: { file: book.csv }\n");
  await file.diagnosed();
  writeFiles(folder, { "book.csv": "id,age\n1,40\n1,41\n" });
  const [repeat] = await file.diagnosed("repeated-id");
  expect(repeat.range).toEqual(file.rangeOf("book.csv"));
});

test("a slow example holds up nothing, and the server ends when it is asked to", async () => {
  const { open, client, server } = await start({}, { workspace: { inlayHint: { refreshSupport: true } } });
  const examples = "  - { basis: sult, age: 20, expect: { epv: 1 } }\n".repeat(200);
  const text = `${SLOW}parameters: { spare: 1 }\nexamples:\n${examples}`;
  const slow = open("slow.yaml", text);
  await slow.diagnosed("unused-parameter");
  expect((await slow.after("ln(1 + t", "hover")).contents.value).toContain("policy time");
  await open("term.yaml", TERM.replace("K < n", "K < m")).diagnosed("unknown-name");
  expect((await slow.hints()).length).toBeLessThan(200);
  slow.replace("ln(1 + t", "ln(1 + T");
  await slow.diagnosed("name-not-allowed");

  slow.replace("ln(1 + T", "ln(1 + t");
  await slow.diagnosed("unused-parameter");
  await client.sendRequest("shutdown");
  client.sendNotification("exit");
  expect(await once(server, "exit")).toEqual([0, null]);
});
