// Just enough of WebAssembly's binary format for loops over vectors of two doubles.
// See https://webassembly.github.io/spec/core/binary/. A general assembler would take far longer to load than to run.

export type Code = readonly number[];

/** The vector instructions that take their operands from the stack alone. */
const VECTOR_OPCODES = {
  equal: 71,
  less: 73,
  atMost: 75,
  not: 77,
  and: 78,
  or: 80,
  xor: 81,
  /** The first where the third is set, and otherwise the second. */
  select: 82,
  ceil: 116,
  floor: 117,
  nearest: 148,
  abs: 236,
  negate: 237,
  sqrt: 239,
  "+": 240,
  "-": 241,
  "*": 242,
  "/": 243,
  min: 246,
  max: 247,
} as const;

/** The shifts move each double's bits by the width of its fraction. */
export type VectorOperation = keyof typeof VECTOR_OPCODES | "shiftUp" | "shiftDown";

const [I32, V128] = [0x7f, 0x7b];
const FRACTION_BITS = 52;

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

function vector(opcode: number): number[] {
  return [0xfd, ...unsigned(opcode)];
}

function sized(bytes: Code): number[] {
  return [...unsigned(bytes.length), ...bytes];
}

function list(items: readonly Code[]): number[] {
  return [...unsigned(items.length), ...items.flat()];
}

function text(name: string): number[] {
  return sized([...name].map((letter) => letter.charCodeAt(0)));
}

/** Instructions. A load or a store takes its address from the stack, and adds `offset` to it. */
export const wasm = {
  get: (local: number): Code => [0x20, ...unsigned(local)],
  set: (local: number): Code => [0x21, ...unsigned(local)],
  integer: (value: number): Code => [0x41, ...signed(value)],
  addIntegers: [0x6a] as Code,
  loadInteger: (offset: number): Code => [0x28, 2, ...unsigned(offset)],
  load: (offset: number): Code => [...vector(0), 4, ...unsigned(offset)],
  /** One double, into both lanes. */
  loadBoth: (offset: number): Code => [...vector(10), 3, ...unsigned(offset)],
  store: (offset: number): Code => [...vector(11), 4, ...unsigned(offset)],
  operate(operation: VectorOperation): Code {
    if (operation !== "shiftUp" && operation !== "shiftDown") return vector(VECTOR_OPCODES[operation]);
    return [...wasm.integer(FRACTION_BITS), ...vector(operation === "shiftUp" ? 203 : 205)];
  },
  /** Runs `body` and adds `step` to the local `counter`: once, and again while that is below `end`. */
  repeat: (body: Code, counter: number, step: number, end: Code): Code => [
    ...[0x03, 0x40, ...body],
    ...[...wasm.get(counter), ...wasm.integer(step), ...wasm.addIntegers, ...wasm.set(counter)],
    ...[...wasm.get(counter), ...end, 0x49, 0x0d, 0, 0x0b],
  ],
  unlessZero: (local: number, body: Code): Code => [...wasm.get(local), 0x04, 0x40, ...body, 0x0b],
};

/** Its locals are its parameters, which are integers, and then these. */
export interface WasmFunction {
  readonly locals: readonly ("integer" | "vector")[];
  readonly code: Code;
}

/** A module that imports `host.memory`, and exports each function under its number. None gives a result. */
export function moduleOf(functions: readonly WasmFunction[], parameters: number): Uint8Array<ArrayBuffer> {
  const section = (id: number, items: readonly Code[]): number[] => [id, ...sized(list(items))];
  const bodyOf = ({ locals, code }: WasmFunction): Code =>
    sized([...list(locals.map((type) => [1, type === "integer" ? I32 : V128])), ...code, 0x0b]);
  return Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, [[0x60, ...sized(new Array<number>(parameters).fill(I32)), 0]]),
    ...section(2, [[...text("host"), ...text("memory"), 2, 0, 1]]),
    ...section(
      3,
      functions.map(() => [0]),
    ),
    ...section(
      7,
      functions.map((_, at) => [...text(String(at)), 0, ...unsigned(at)]),
    ),
    ...section(10, functions.map(bodyOf)),
  ]);
}

export interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** The little that is used of the global `WebAssembly`, whose types come only with those of a browser's page. */
interface Engine {
  readonly Memory: new (size: { initial: number }) => Memory;
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object, imports: object) => { readonly exports: object };
  readonly CompileError: typeof Error;
}

/** A module's functions, in order, on a memory of their own. Nothing where WebAssembly or its vectors are not allowed. */
export function instantiate(bytes: Uint8Array): { functions: unknown[]; memory: Memory } | undefined {
  const engine = (globalThis as { WebAssembly?: unknown }).WebAssembly as Engine | undefined;
  if (engine === undefined) return undefined;
  try {
    const memory = new engine.Memory({ initial: 1 });
    const { exports } = new engine.Instance(new engine.Module(bytes), { host: { memory } });
    return { functions: Object.values(exports), memory };
  } catch (error) {
    // A limit on address space leaves no room for a memory.
    if (error instanceof engine.CompileError || error instanceof RangeError) return undefined;
    throw error;
  }
}
