// Philox4x32-10, from Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (SC11). It turns a
// counter and a key into four random words, so any draw can be made without those before it.

const ROUNDS = 10;
const MULTIPLIERS = [0xd2511f53, 0xcd9e8d57] as const;
const KEY_STEPS = [0x9e3779b9, 0xbb67ae85] as const;

/** Replaces the four words of a counter by their random words. */
export function philox(words: Uint32Array, lowKey: number, highKey: number): void {
  let a = words[0] | 0;
  let b = words[1] | 0;
  let c = words[2] | 0;
  let d = words[3] | 0;
  for (let round = 0, low = lowKey | 0, high = highKey | 0; round < ROUNDS; round++) {
    const nextA = highWord(MULTIPLIERS[1], c) ^ b ^ low;
    const nextC = highWord(MULTIPLIERS[0], a) ^ d ^ high;
    b = Math.imul(MULTIPLIERS[1], c);
    d = Math.imul(MULTIPLIERS[0], a);
    a = nextA;
    c = nextC;
    low = (low + KEY_STEPS[0]) | 0;
    high = (high + KEY_STEPS[1]) | 0;
  }
  words[0] = a;
  words[1] = b;
  words[2] = c;
  words[3] = d;
}

/** The upper half of the product of two unsigned words. */
function highWord(a: number, b: number): number {
  const cross = (Math.imul(a >>> 16, b & 0xffff) + (Math.imul(a & 0xffff, b & 0xffff) >>> 16)) | 0;
  const other = (Math.imul(a & 0xffff, b >>> 16) + (cross & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (cross >>> 16) + (other >>> 16)) | 0;
}

/** Writes two independent standard normal numbers from four random words, by the Box-Muller transform. */
export function writeNormalPair(words: Uint32Array, into: Float64Array, first: number, second: number): void {
  const radius = Math.sqrt(-2 * Math.log(uniform(words[0], words[1])));
  const angle = 2 * Math.PI * uniform(words[2], words[3]);
  into[first] = radius * Math.cos(angle);
  into[second] = radius * Math.sin(angle);
}

/** Strictly between 0 and 1, from 52 bits. */
function uniform(high: number, low: number): number {
  return (high * 2 ** 20 + (low >>> 12) + 0.5) / 2 ** 52;
}
