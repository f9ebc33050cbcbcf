type Child = Node | string | false | undefined;

export function find<Found extends HTMLElement = HTMLElement>(selector: string): Found {
  const found = document.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** A string among the children becomes text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

/** A message, with what it has between backticks as code. */
export function prose(message = ""): (Node | string)[] {
  return message.split(/`([^`]*)`/).map((part, at) => (at % 2 === 1 ? element("code", {}, part) : part));
}

/** Shows a message for long enough to read it. */
export function notify(message: string): void {
  const line = element("span", {}, ...prose(message));
  find("#notice").replaceChildren(line);
  setTimeout(() => line.remove(), 3000 + 40 * message.length);
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
