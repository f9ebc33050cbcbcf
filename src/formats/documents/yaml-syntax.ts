import { Composer, type CST, Lexer, type ParsedNode, Parser, type YAMLError } from "yaml";
import { refuse } from "../../diagnostics/error.js";
import type { Faults } from "./faults.js";
import type { Lines } from "./outline.js";

export const MOST_LEVELS = 64;

/** The YAML library holds about a kilobyte for each entry of a list or a mapping. */
const MOST_ENTRIES = 250_000;
const ENTRY_MARKS = new Set([",", "-", ":"]);

const QUOTE_IT = "Put the value in quotes.";

/** The one YAML document of a text, or null if it is empty. Throws if the text is not valid YAML. */
export function parseYaml(lines: Lines, faults: Faults): ParsedNode | null {
  // Naming the schema keeps a `%YAML 1.1` line from making `on` true and `N` false.
  const composer = new Composer({ schema: "core", merge: false, uniqueKeys: false });
  const documents = [...composer.compose(tokensOf(lines), true, lines.text.length)];
  const [first, second] = documents.filter(({ contents }) => contents && contents.range[0] < contents.range[1]);
  const problems = documents.flatMap((document) => document.errors).sort((a, b) => a.pos[0] - b.pos[0]);
  const tabs = problems.filter((problem) => problem.code === "TAB_AS_INDENT");
  // A YAML parser's errors after the first are mostly caused by it.
  for (const problem of tabs.length > 0 ? tabs : problems.slice(0, 1)) report(problem, lines, faults);
  if (second && problems.length === 0) {
    const place = lines.place({ start: second.range[0], end: second.range[0] + 3 });
    faults.error("several-documents", "This file holds more than one YAML document.", "Give each its own file.", place);
  }
  faults.settle();
  return first?.contents ?? null;
}

/** Watches the parser's stack, since the composer that follows is recursive. */
function* tokensOf(lines: Lines): Generator<CST.Token> {
  const parser = new Parser();
  let entries = 0;
  for (const lexeme of new Lexer().lex(lines.text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === "error") return;
    }
    if (ENTRY_MARKS.has(lexeme) && ++entries > MOST_ENTRIES) {
      const message = "This YAML has too many entries: the limit is 250,000 in all its lists and mappings.";
      const place = lines.place({ start: parser.offset - 1, end: parser.offset });
      refuse("too-large", message, "Keep large tables in files of their own, and write a long axis as a range.", place);
    }
    if (parser.stack.length > MOST_LEVELS) {
      const message = `This YAML is nested too deeply: the limit is ${MOST_LEVELS} levels.`;
      const place = lines.place({ start: parser.offset - 1, end: parser.offset });
      refuse("too-deep", message, "Check that each `[` and `{` is closed.", place);
    }
  }
  yield* parser.end();
}

function report({ code, message, pos: [start, end] }: YAMLError, lines: Lines, faults: Faults): void {
  // A missing bracket or quote is noticed only at what follows, which may be lines further on.
  const last = lines.text.slice(0, start).trimEnd().length;
  const isUnclosed = /end with a|Missing closing/.test(message) && lines.text.slice(last, start).includes("\n");
  const place = lines.place(isUnclosed ? { start: last, end: last } : { start, end });
  if (code === "TAB_AS_INDENT") {
    faults.error("yaml-tab", "YAML cannot be indented with a tab.", "Indent with spaces.", place);
    return;
  }
  const said = message.slice(0, 120).replace(/\.$/, "");
  faults.error("yaml-syntax", `This is not valid YAML. ${said}.`, hintFor(code, message, place.excerpt ?? ""), place);
}

function hintFor(code: YAMLError["code"], message: string, line: string): string {
  if (line.startsWith("```"))
    return "Remove the lines of backticks, which belong to the page that this was copied from.";
  if (code === "BAD_DQ_ESCAPE") return "Use single quotes around a value that holds a backslash.";
  if (/[{[].*\w\[/.test(line))
    return "Inside `{ }` or `[ ]`, put quotes around an expression that holds `[` or a comma.";
  if (/^Flow (map|sequence)/.test(message)) return "Check that each `{` and `[` is closed.";
  if (/closing .*quote/.test(message)) return "Close the quotes.";
  if (/:\s+["'].*["']\s*\S/.test(line))
    return "A value that starts with a quote must be quoted as a whole, as in `'\"F\" == sex'`.";
  if (code === "BAD_SCALAR_START" || /:\s+[>|*-]/.test(line)) return QUOTE_IT;
  return "Keys of one mapping must line up, each followed by a colon and a space. Put quotes around a value that holds `: `.";
}
