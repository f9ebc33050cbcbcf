/** Sector numbers from here up are marks, such as the end of a chain. */
const FIRST_MARK = 0xfffffffa;
const HEADER_TABLE_SECTORS = 109;
const ENTRY_SIZE = 128;
const MINI_SECTOR_SIZE = 64;
/** Smaller streams are kept in mini sectors, inside the root's stream. */
const MINI_STREAM_LIMIT = 4096;

/**
 * The streams at the top of a compound file, the container of .xls, each by its name in lower case.
 * Damage, such as a chain of sectors that loops, throws a plain Error.
 */
export function readStreams(bytes: Uint8Array): Map<string, () => Uint8Array> {
  const header = wordsOf(bytes.subarray(0, 512));
  const size = 2 ** bytes[30];
  if (header.length < 128 || (size !== 512 && size !== 4096)) throw new Error("bad header");
  const sectors = bytes.subarray(size);

  const tableSectors = header.slice(19, 19 + HEADER_TABLE_SECTORS);
  for (let next = header[17]; next < FIRST_MARK; ) {
    const more = wordsOf(join(sectors, size, [next]));
    next = more.pop() ?? FIRST_MARK;
    if (tableSectors.push(...more) > bytes.length) throw new Error("its sectors loop");
  }
  const table = wordsOf(join(sectors, size, tableSectors.slice(0, header[11])));
  const follow = (start: number): Uint8Array => join(sectors, size, chain(table, start));

  const directory = follow(header[12]);
  const entry = (index: number): Uint8Array => directory.subarray(index * ENTRY_SIZE, (index + 1) * ENTRY_SIZE);
  const root = wordsOf(entry(0));
  const streams = new Map<string, () => Uint8Array>();
  // The entries form a tree, and a set visits each once even if they do not.
  const indices = new Set([root[19]]);
  for (const index of indices) {
    const fields = wordsOf(entry(index));
    if (fields.length === 0) continue;
    indices.add(fields[17]).add(fields[18]);
    const name = new TextDecoder("utf-16le").decode(entry(index).subarray(0, 64)).split("\0")[0];
    const [start, length] = [fields[29], fields[30]];
    streams.set(name.toLowerCase(), () => {
      const isMini = length < MINI_STREAM_LIMIT;
      const whole = isMini
        ? join(follow(root[29]), MINI_SECTOR_SIZE, chain(wordsOf(follow(header[15])), start))
        : follow(start);
      return whole.subarray(0, length);
    });
  }
  return streams;
}

function chain(table: readonly number[], start: number): number[] {
  const sectors: number[] = [];
  for (let sector = start; sector < FIRST_MARK; sector = table[sector]) {
    if (sectors.push(sector) > table.length) throw new Error("its sectors loop");
  }
  return sectors;
}

function join(source: Uint8Array, size: number, sectors: readonly number[]): Uint8Array {
  const count = Math.ceil(source.length / size);
  if (sectors.length > count || sectors.some((sector) => sector >= count)) throw new Error("a sector is missing");
  const joined = new Uint8Array(sectors.length * size);
  for (const [index, sector] of sectors.entries())
    joined.set(source.subarray(sector * size, (sector + 1) * size), index * size);
  return joined;
}

function wordsOf(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return Array.from({ length: Math.floor(bytes.length / 4) }, (_, index) => view.getUint32(4 * index, true));
}
