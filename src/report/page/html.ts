/** Markup that is safe to put in a page. Anything else that `html` is given is escaped. */
export class Html {
  constructor(readonly markup: string) {}
}

/** `false` and `undefined` show nothing. */
export type Content = Html | string | number | false | undefined | readonly Content[];

export function html(strings: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(strings.reduce((markup, string, at) => markup + markupOf(contents[at - 1]) + string));
}

export function joined(contents: readonly Content[], separator: string): Html {
  return html`${contents.map((content, at) => [at > 0 && separator, content])}`;
}

/** A message, with what it has between backticks as code. */
export function prose(message: string): Html {
  return html`${message.split(/`([^`]*)`/).map((part, at) => (at % 2 === 1 ? html`<code>${part}</code>` : part))}`;
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (content === undefined || content === false) return "";
  if (typeof content === "object") return content.map(markupOf).join("");
  return String(content)
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[^\P{Cc}\n\t]/gu, " ");
}
