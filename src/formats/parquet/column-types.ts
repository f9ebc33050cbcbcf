import type { SchemaElement } from "hyparquet";

/** A date or a time is ISO text. A decimal is text and a 64-bit integer a bigint, so that neither loses a digit. */
export type ParquetValue = number | bigint | string | boolean | null;

/** A `number` may come as a bigint or as a decimal's text. An `instant` is a time in UTC. */
export type ColumnKind = "number" | "date" | "instant" | "text" | "unreadable";

interface ColumnType {
  readonly kind: ColumnKind;
  /** Where the library's own conversion would lose digits or be slow: turns a stored value into ours. */
  readonly convert?: (stored: number | bigint | Uint8Array) => ParquetValue;
}

const DAY_MS = 86_400_000;
const PER_MS = { MILLIS: 1n, MICROS: 1000n, NANOS: 1_000_000n };
/** The Julian day number of 1 January 1970. */
const JULIAN_EPOCH = 2_440_588n;
const MOST_DAYS_KEPT = 100_000;

export function columnTypeOf(element: SchemaElement): ColumnType {
  const { type, converted_type: legacy, logical_type: logical } = element;
  if (type === undefined || element.repetition_type === "REPEATED") return { kind: "unreadable" };
  if (logical?.type === "DECIMAL" || legacy === "DECIMAL") {
    const scale = logical?.type === "DECIMAL" ? logical.scale : (element.scale ?? 0);
    return { kind: "number", convert: (stored) => decimalText(stored, scale) };
  }
  if (logical?.type === "DATE" || legacy === "DATE") return { kind: "date", convert: dayTexts() };
  if (logical?.type === "TIMESTAMP") return timestamps(PER_MS[logical.unit], logical.isAdjustedToUTC);
  if (legacy === "TIMESTAMP_MILLIS") return timestamps(PER_MS.MILLIS, true);
  if (legacy === "TIMESTAMP_MICROS") return timestamps(PER_MS.MICROS, true);
  if (type === "INT96") return { kind: "instant", convert: (stored) => julianText(stored as bigint) };
  const name = logical?.type ?? legacy;
  if (name === "UUID" || type === "BOOLEAN") return { kind: "text" };
  if (type === "BYTE_ARRAY")
    return { kind: name === undefined || /^(STRING|UTF8|ENUM)$/.test(name) ? "text" : "unreadable" };
  const isNumber = name === undefined ? type !== "FIXED_LEN_BYTE_ARRAY" : /^(U?INT|FLOAT16|NULL)/.test(name);
  return { kind: isNumber ? "number" : "unreadable" };
}

/** Bytes hold the unscaled number in two's complement, the highest first. */
function decimalText(stored: number | bigint | Uint8Array, scale: number): string {
  let unscaled = stored;
  if (unscaled instanceof Uint8Array) {
    const unsigned = unscaled.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    unscaled = BigInt.asIntN(8 * unscaled.length, unsigned);
  }
  if (scale === 0) return String(unscaled);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  const fraction = digits.slice(-scale).replace(/0+$/, "");
  return `${unscaled < 0 ? "-" : ""}${digits.slice(0, -scale)}${fraction && "."}${fraction}`;
}

function dayTexts(): NonNullable<ColumnType["convert"]> {
  const known = new Map<unknown, string>();
  return (days) => {
    let text = known.get(days);
    if (text === undefined) {
      text = timeText(Number(days) * DAY_MS, false);
      if (known.size < MOST_DAYS_KEPT) known.set(days, text);
    }
    return text;
  };
}

function timestamps(perMs: bigint, isUtc: boolean): ColumnType {
  const convert = (stored: unknown): string => {
    const ticks = stored as bigint;
    return timeText(Number(ticks / perMs) - (ticks % perMs < 0n ? 1 : 0), isUtc);
  };
  return { kind: isUtc ? "instant" : "date", convert };
}

/** Spark's timestamp: a Julian day above the nanoseconds of that day. */
function julianText(stored: bigint): string {
  const milliseconds = BigInt.asUintN(64, stored) / PER_MS.NANOS;
  return timeText(Number((stored >> 64n) - JULIAN_EPOCH) * DAY_MS + Number(milliseconds), true);
}

/** Midnight is the date alone. */
function timeText(milliseconds: number, isUtc: boolean): string {
  const time = new Date(milliseconds);
  if (Number.isNaN(time.getTime())) return "out of range";
  const text = time.toISOString();
  return milliseconds % DAY_MS === 0 ? text.slice(0, text.indexOf("T")) : isUtc ? text : text.slice(0, -1);
}
