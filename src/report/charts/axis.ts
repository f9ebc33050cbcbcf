import { exact } from "../page/numbers.js";

/** An axis whose ticks are known before it is drawn, so that room can be left for their labels. */
export interface Axis {
  readonly label: string;
  readonly domain: readonly [number, number];
  readonly ticks: readonly number[];
  tickFormat(tick: number): string;
}

interface AxisOptions {
  readonly label: string;
  /** What the axis must reach. */
  readonly values: readonly number[];
  /** The most intervals between ticks. */
  readonly intervals: number;
  /** Default: amounts, on an axis that ends on ticks. A span, or an axis of years, ends where its values do. */
  readonly kind?: "years" | "span" | "percent";
}

/** Each is used from the size beside it. */
const UNITS = [
  { from: 1e12, size: 1e12, suffix: "tn" },
  { from: 1e9, size: 1e9, suffix: "bn" },
  { from: 1e6, size: 1e6, suffix: "m" },
  { from: 1e4, size: 1e3, suffix: "k" },
];

export function axisOf({ label, values, intervals, kind }: AxisOptions): Axis {
  let [low, high] = extent(values);
  if (high - low <= 1e-9 * Math.max(Math.abs(low), Math.abs(high))) {
    const margin = kind === "years" ? 1 : Math.abs(low) / 10 || 1;
    [low, high] = [low === 0 ? 0 : low - margin, high + margin];
  }
  const least = kind === "years" && high - low >= 2 ? 1 : 0;
  const step = Math.max(least, roundStep((high - low) / intervals));
  const [below, above] = [low / step, high / step];
  const [first, last] =
    kind === "years" || kind === "span"
      ? [Math.ceil(below - 1e-9), Math.floor(above + 1e-9)]
      : // A value a hair past a tick does not earn the axis a whole further interval.
        [Math.floor(below + 0.1), Math.ceil(above - 0.1)];
  const ticks = Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
  const domain = [Math.min(low, first * step), Math.max(high, last * step)] as const;
  return { label, domain, ticks, tickFormat: tickFormatFor(Math.max(-low, high), kind) };
}

/** The least of 1, 2, 5, 10, 20, … and their tenths that is at least `step`. */
export function roundStep(step: number): number {
  const power = 10 ** Math.floor(Math.log10(step));
  return power * ([1, 2, 5].find((multiple) => multiple * power >= step * (1 - 1e-9)) ?? 10);
}

export function extent(values: readonly number[]): [number, number] {
  if (values.length === 0) return [0, 0];
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** A label of up to four digits, such as 12.34k, in the unit of the `largest` beside it. */
export function brief(value: number, largest = Math.abs(value)): string {
  const size = Math.abs(value) < largest / 1000 ? Math.abs(value) : largest;
  return tickFormatFor(size)(Number(value.toPrecision(4)));
}

function tickFormatFor(largest: number, kind?: AxisOptions["kind"]): (tick: number) => string {
  if (kind === "percent") return (tick) => `${exact(100 * tick)}%`;
  if (kind === "years") return exact;
  const { size, suffix } = UNITS.find(({ from }) => largest >= from) ?? { size: 1, suffix: "" };
  return (tick) => {
    if (tick === 0) return "0";
    if (largest >= 1e-4 && largest < 1e15) return exact(tick / size) + suffix;
    return Number(tick.toPrecision(10)).toExponential().replaceAll("-", "−");
  };
}
