import { resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import {
  CodeActionKind,
  createConnection,
  type ServerCapabilities,
  type TextDocumentPositionParams,
  TextDocumentSyncKind,
  TextDocuments,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import manifest from "../../../package.json" with { type: "json" };
import { kindAmongOthers } from "../../check/kind.js";
import { complete } from "../../editor/complete.js";
import { type OpenDocument, sourceFile } from "../../editor/draft.js";
import { definition, hover } from "../../editor/hover.js";
import type { Workspace } from "../../editor/references.js";
import { Checks } from "./check-scheduler.js";
import { workspaceWith } from "./open-files.js";
import {
  completionItems,
  diagnosticOf,
  hoverContents,
  inlayHintOf,
  locationOf,
  quickFixOf,
  rangeIn,
} from "./protocol.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
  completionProvider: { triggerCharacters: ["(", "[", "^", '"', "/"] },
  hoverProvider: true,
  definitionProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  inlayHintProvider: true,
};

/** How long a request waits for a check that is under way, before it answers from what is known so far. */
const PATIENCE_MS = 1500;

/** Speaks the Language Server Protocol on standard input and output, until the editor ends it. */
export function serve(): void {
  const connection = createConnection(process.stdin, process.stdout);
  const documents = new TextDocuments(TextDocument);
  /** The open documents that are ours, by URI. */
  const ours = new Map<string, OpenDocument>();
  let canRefreshHints = false;

  const texts = (): Map<string, string> => new Map(documents.all().map((each) => [pathOf(each.uri), each.getText()]));
  const openAt = (path: string): TextDocument | undefined => documents.all().find(({ uri }) => pathOf(uri) === path);
  const checks = new Checks(texts, (name, { marks }) => {
    const document = openAt(name);
    if (!document) return;
    const { uri, version } = document;
    connection.sendDiagnostics({ uri, version, diagnostics: marks.map((mark) => diagnosticOf(document, mark)) });
    if (canRefreshHints) connection.languages.inlayHint.refresh().catch(() => {});
  });

  function forget(uri: string): void {
    checks.stop(pathOf(uri));
    if (ours.delete(uri)) connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  /** Answers a request about a position, or gives null for a document that is not ours. */
  function atPosition<Answer, Response>(
    ask: (document: OpenDocument, offset: number, files: Workspace) => Promise<Answer | undefined>,
    respond: (answer: Answer, document: TextDocument) => Response,
  ): (params: TextDocumentPositionParams) => Promise<Response | null> {
    return async ({ textDocument: { uri }, position }) => {
      const open = ours.get(uri);
      if (!open) return null;
      // The editor's own copy may change while the answer is found.
      const document = TextDocument.create(uri, "yaml", 0, open.text);
      const answer = await ask(open, document.offsetAt(position), workspaceWith(texts()));
      return answer === undefined ? null : respond(answer, document);
    };
  }

  connection.onInitialize(({ capabilities }) => {
    canRefreshHints = capabilities.workspace?.inlayHint?.refreshSupport === true;
    return { capabilities: CAPABILITIES, serverInfo: { name: "curtate", version: manifest.version } };
  });
  documents.onDidChangeContent(({ document }) => {
    const [name, text] = [pathOf(document.uri), document.getText()];
    const kind = kindAmongOthers(sourceFile(name, text));
    if (kind === undefined) forget(document.uri);
    else {
      ours.set(document.uri, { name, kind, text });
      checks.start({ name, kind, text });
    }
    checks.fileChanged(name);
  });
  documents.onDidClose(({ document }) => {
    forget(document.uri);
    checks.fileChanged(pathOf(document.uri));
  });
  connection.onCompletion(atPosition(complete, (found, document) => completionItems(document, found)));
  connection.onHover(
    atPosition(hover, (found, document) => ({ contents: hoverContents(found), range: rangeIn(document, found) })),
  );
  connection.onDefinition(
    atPosition(definition, (found) => locationOf(openAt(found.file)?.uri ?? pathToFileURL(found.file).href, found)),
  );
  connection.onCodeAction(async ({ textDocument: { uri }, range }) => {
    const { marks } = await checks.annotationsOf(pathOf(uri), pause(PATIENCE_MS));
    const document = documents.get(uri);
    if (!document) return [];
    const [start, end] = [document.offsetAt(range.start), document.offsetAt(range.end)];
    return marks.flatMap((mark) =>
      mark.fix !== undefined && mark.start <= end && start <= mark.end ? quickFixOf(document, mark, mark.fix) : [],
    );
  });
  connection.languages.inlayHint.on(async ({ textDocument: { uri }, range }) => {
    // An editor that cannot be told to ask again must wait for the last example.
    const { figures } = await checks.annotationsOf(pathOf(uri), canRefreshHints ? pause(PATIENCE_MS) : undefined);
    const document = documents.get(uri);
    if (!document) return [];
    const [start, end] = [document.offsetAt(range.start), document.offsetAt(range.end)];
    return figures.filter(({ offset }) => start <= offset && offset <= end).map((each) => inlayHintOf(document, each));
  });
  documents.listen(connection);
  connection.listen();
}

/** A document that has no file is taken to be in the working folder. */
function pathOf(uri: string): string {
  try {
    return resolve(fileURLToPath(uri));
  } catch {
    return resolve(encodeURIComponent(uri));
  }
}
