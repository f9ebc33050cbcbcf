import type { Progress } from "../batch/collector.js";
import { counted } from "../formats/figures.js";

interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const BAR_WIDTH = 24;
const FIRST_AFTER_MS = 300;
const EVERY_MS = 100;
const ERASE_LINE = "\r\u001b[K";

/** A line that rewrites itself. There is none off a terminal, and a short run never shows it. */
export function progressBar(
  terminal: Terminal,
  now: () => number = () => performance.now(),
): { show(progress: Progress): void; clear(): void } | undefined {
  if (!terminal.isTTY || process.env.TERM === "dumb") return undefined;
  const began = now();
  let due = FIRST_AFTER_MS;
  let shown = false;
  return {
    show(progress) {
      const spent = now() - began;
      if (spent < due) return;
      due = spent + EVERY_MS;
      shown = true;
      terminal.write(ERASE_LINE + progressText(progress, spent / 1000).slice(0, (terminal.columns || 80) - 1));
    },
    clear() {
      if (shown) terminal.write(ERASE_LINE);
    },
  };
}

function progressText({ rows, done }: Progress, seconds: number): string {
  const pace = `${counted(rows, "row")}  ${counted(Math.round(rows / seconds), "row")}/s`;
  if (!done) return pace;
  const bar = "#".repeat(Math.floor(done * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const left = Math.ceil((seconds * (1 - done)) / done);
  const clock = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
  return `[${bar}] ${Math.floor(100 * done)}%  ${pace}  ${clock} left`;
}
