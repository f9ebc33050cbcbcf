// Most steps end on a date at which nothing is new: the same instalments are paid, and the same share of policies leaves.
// Such steps are taken in an inner loop, which looks at no clock and works out no rate.
import { INSTANT } from "../../numerics/time.js";
import { lines, type Source } from "./source.js";

/** A clock that ticks `frequency` times a year. Each string is source text. */
export interface RegularClock {
  /** The variable that holds its next date. */
  readonly date: string;
  readonly frequency: string;
  /** Where the frequency is no literal: equal for the clocks that have the same. */
  readonly identity?: string;
  /** Sets `ticks` to the number of dates, from the next on, at which nothing is new. The last date is never one. */
  readonly count: string;
  /** What happens at each of them, when `now` is the date. */
  readonly tick: string;
}

/** With fewer dates a year, a cell seldom holds two. */
const LEAST_FREQUENCY = 4;

export class RegularDates {
  /** Whether there may be an inner loop. A writer whose part must see every date clears it. */
  isAllowed: boolean;
  /** Exits come before the instalments of the same date. */
  readonly exits: RegularClock[] = [];
  readonly instalments: RegularClock[] = [];

  constructor(
    private readonly source: Source,
    isAllowed: boolean,
  ) {
    this.isAllowed = isAllowed;
  }

  /** The code that takes `step` from `now` to `next`, once or several times, up to the first break that is new. */
  loop(step: string): string {
    const { source } = this;
    const clocks = this.chosen();
    const earliest = (stop: string, dates: readonly string[]): string =>
      lines(`let ${stop} = cellEnd;`, ...dates.map((date) => `if (${date} < ${stop}) ${stop} = ${date};`));
    if (clocks.length === 0) return lines(earliest("next", source.clocks), step);

    const { frequency } = clocks[0];
    const gap = Number(frequency) ? String(1 / Number(frequency)) : `(1 / ${frequency})`;
    const [first, date, until] = ["regularFrom", "regularDate", "regularUntil"].map((hint) =>
      source.variable(hint, "-Infinity"),
    );
    const taken = source.variable("regularCount");
    const isOn = clocks.map(() => source.variable("isRegular", "false"));
    const whereOn = (code: (clock: RegularClock) => string): string[] =>
      clocks.map((clock, at) => (clocks.length === 1 ? code(clock) : `if (${isOn[at]}) { ${code(clock)} }`));
    const others = source.clocks.filter((other) => clocks.every((clock) => clock.date !== other));
    return lines(
      `if (now >= ${until} - ${INSTANT} || now >= ${date} - ${INSTANT}) {`,
      `${first} = ${until} = Infinity; ${taken} = 0;`,
      ...clocks.map((clock) => `if (${clock.date} < ${first}) ${first} = ${clock.date};`),
      ...clocks.map((clock, at) =>
        lines(
          `${isOn[at]} = ${clock.date} < ${first} + ${INSTANT};`,
          `{ let ticks = 0; if (${isOn[at]}) { ${clock.count} }`,
          `const latest = ticks > 0 ? ${clock.date} + ticks * ${gap} : ${clock.date}; if (latest < ${until}) ${until} = latest; }`,
        ),
      ),
      `${date} = ${first}; }`,
      earliest("stop", [...others, until]),
      `const lastRegular = stop - ${INSTANT};`,
      "for (;;) {",
      `const isRegularStep = ${date} < lastRegular, next = isRegularStep ? ${date} : stop;`,
      step,
      "if (!isRegularStep) break;",
      ...whereOn(({ tick }) => tick),
      `${date} = ${first} + ++${taken} * ${gap};`,
      "}",
      `if (${taken} > 0) {`,
      ...whereOn((clock) => `${clock.date} = ${date};`),
      "}",
    );
  }

  /** The clocks that share the highest frequency, or else one that the policy sets. */
  private chosen(): RegularClock[] {
    const clocks = this.isAllowed ? [...this.exits, ...this.instalments] : [];
    const highest = Math.max(0, ...clocks.map(({ frequency }) => Number(frequency) || 0));
    if (highest >= LEAST_FREQUENCY) return clocks.filter(({ frequency }) => Number(frequency) === highest);
    const identity = clocks.find((clock) => clock.identity !== undefined)?.identity;
    return identity === undefined ? [] : clocks.filter((clock) => clock.identity === identity);
  }
}
