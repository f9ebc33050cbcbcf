import { type Diagnostic, type Place, warning } from "../../diagnostics/diagnostic.js";
import { type Location, refuseAt, shorten, withAddress } from "../location.js";
import type { Compounding, LifeTable, Reading } from "../rates.js";

/** The keys of a basis that say what to take from a file. */
export interface TableChoice {
  /** A name, or a position from 1. */
  readonly sheet?: string | number;
  /** A heading, or a position from 1. */
  readonly column?: string | number;
  /** One of the tables that follow each other in a file, from 1. */
  readonly part?: number;
  /** Headings, and what the rows to read have under them. */
  readonly where?: Readonly<Record<string, string | number>>;
  /** One of a file's curves, as YYYY-MM-DD. */
  readonly date?: string;
  readonly compounding?: Compounding;
  /** A calendar year. */
  readonly period?: number;
  /** 1000 for rates per mille, 100 for per cent. */
  readonly per?: number;
  /** The age that a row of a select table stands for. */
  readonly rows?: "attained-age" | "issue-age";
  /** The ultimate rates that follow a table of select rates alone, already read. */
  readonly ultimate?: { readonly file: string; readonly table: LifeTable };
}

export type RowLayout = NonNullable<TableChoice["rows"]>;

type ChoiceKey = Exclude<keyof TableChoice, "ultimate">;

type ChoiceValue = NonNullable<TableChoice[ChoiceKey]>;

/** One way to read a file: the line of YAML that picks it, and what it picks. */
export interface Option {
  readonly key: ChoiceKey;
  readonly value: ChoiceValue;
  readonly about?: string;
}

export const CHOICE_NEEDED = "choice-needed";

/** The state of reading one file: the keys that choose within it, and the notes and warnings so far. */
export class Reader {
  readonly notes: string[] = [];
  readonly warnings: Diagnostic[] = [];
  /** How many options a message lists. */
  mostListed = 12;

  constructor(
    /** What messages call the table: a file's name without its folder. */
    readonly name: string,
    readonly choice: TableChoice,
    /** Where the table was asked for. */
    readonly place: Place,
  ) {}

  note(label: string, text: string): void {
    if (text !== "") this.notes.push(`${label}: ${shorten(text, 160)}`);
  }

  warn(code: string, message: string, hint?: string, at: Location = {}): void {
    this.warnings.push(warning(code, withAddress(message, at), hint, at.place ?? this.place));
  }

  refuse(code: string, message: string, hint?: string, at: Location = {}): never {
    return refuseAt({ ...at, place: at.place ?? this.place }, code, message, hint);
  }

  /** Stops, because the file can be read in more than one way. */
  ask(message: string, options: readonly Option[], code = CHOICE_NEEDED): never {
    const shown = options.slice(0, this.mostListed);
    const lines = shown.map(({ key, value }) => `${key}: ${toYaml(value)}`);
    const width = lines.reduce((most, line) => (line.length > 60 ? most : Math.max(most, line.length)), 0);
    const listed = shown.map(({ about }, index) =>
      about ? `  ${lines[index].padEnd(width)}  # ${shorten(about, 110)}` : `  ${lines[index]}`,
    );
    const more = options.length - shown.length;
    if (more > 0) listed.push(`  and ${more} more, which \`curtate table\` lists.`);
    return this.refuse(
      code,
      message,
      [`Choose with ${options.length > 1 ? "one of these lines" : "this line"}:`, ...listed].join("\n"),
    );
  }

  /** Refuses a key that does not apply to this file, since the file is then not what its user thinks. */
  forbid(key: ChoiceKey, reason: string): void {
    const value = this.choice[key];
    if (value === undefined) return;
    const message = `\`${key}: ${toYaml(value)}\` does not apply to ${this.name}, which ${reason}.`;
    this.refuse("choice-unused", message, `Remove \`${key}\`, or check that this is the right file.`);
  }

  finish<Content>(content: Content): Reading<Content> {
    return { content, notes: this.notes, warnings: this.warnings };
  }
}

/** Quoted unless it is plainly a word, so that the line can be pasted into a flow mapping too. */
function toYaml(value: ChoiceValue): string {
  if (typeof value === "object") {
    const entries = Object.entries(value).map(([heading, text]) => `${toYaml(heading)}: ${toYaml(text)}`);
    return `{ ${entries.join(", ")} }`;
  }
  const plain =
    typeof value === "number" ||
    /^\d{4}-\d\d-\d\d$/.test(value) ||
    (/^\p{L}[\p{L}\d _-]*$/u.test(value) && !/^(true|false|null)$/i.test(value));
  return plain ? String(value) : JSON.stringify(value);
}
