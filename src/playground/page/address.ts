// A session as the fragment of an address, which a browser sends to no server: JSON, deflated, in base 64.
import type { Session } from "../session.js";

const PREFIX = "#v1=";
/** Mail and chat programs cut longer addresses, so files that would make one longer are left out. */
const MOST_CHARACTERS = 16_000;
/** Deflating would not bring more than this within that. */
const MOST_FILE_BYTES = 200_000;
const MOST_INFLATED_BYTES = 12_000_000;

export async function fragmentOf(session: Session): Promise<{ fragment: string; hasFiles: boolean }> {
  const { product, basis, options, parameters, files } = session;
  const encode = async (carried: Session["files"]): Promise<string> => {
    const texts = [...carried].map(([name, bytes]) => [name, binaryText(bytes)]);
    const json = JSON.stringify({ product, basis, options: [...options], parameters: [...parameters], files: texts });
    const deflated = await new Response(
      new Blob([json]).stream().pipeThrough(new CompressionStream("deflate")),
    ).arrayBuffer();
    return (
      PREFIX +
      btoa(binaryText(new Uint8Array(deflated)))
        .replaceAll("+", "-")
        .replaceAll("/", "_")
        .replaceAll("=", "")
    );
  };
  const size = [...files.values()].reduce((sum, bytes) => sum + bytes.length, 0);
  const whole = size <= MOST_FILE_BYTES ? await encode(files) : undefined;
  if (whole !== undefined && (whole.length <= MOST_CHARACTERS || files.size === 0))
    return { fragment: whole, hasFiles: true };
  return { fragment: await encode(new Map()), hasFiles: false };
}

/** Nothing if the fragment is not one of ours. Throws if it is, but is damaged. */
export async function sessionIn(fragment: string): Promise<Session | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const deflated = bytesOf(atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/")));
  const reader = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const blocks: BlobPart[] = [];
  let size = 0;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    size += read.value.length;
    if (size > MOST_INFLATED_BYTES) throw new Error("The documents are too large.");
    blocks.push(read.value);
  }
  const { product, basis, options, parameters, files } = JSON.parse(await new Blob(blocks).text()) as Record<
    string,
    unknown
  >;
  return {
    product: textOf(product),
    basis: textOf(basis),
    options: new Map(pairsOf(options)),
    parameters: new Map(pairsOf(parameters)),
    files: new Map(pairsOf(files).map(([name, text]) => [name, bytesOf(text)])),
  };
}

function textOf(value: unknown): string {
  if (typeof value !== "string") throw new Error("A text is missing.");
  return value;
}

function pairsOf(value: unknown): [string, string][] {
  if (!Array.isArray(value)) throw new Error("A list is missing.");
  return value.map(([name, text]) => [textOf(name), textOf(text)]);
}

/** One character for each byte. */
function binaryText(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}
