import type * as PlotModule from "@observablehq/plot";
import { type Content, Html, html } from "../page/html.js";
import type { Axis } from "./axis.js";

export type Plot = typeof PlotModule;

/** One plot. Those of a figure are stacked over one horizontal axis. */
export interface Panel {
  readonly height: number;
  /** Absent where the marks bring a scale of their own. */
  readonly y?: Axis;
  readonly marks: PlotModule.Markish[];
  readonly options?: PlotModule.PlotOptions;
}

interface Drawing {
  readonly x: Axis;
  readonly panels: readonly Panel[];
}

export interface Key {
  readonly label: string;
  readonly colour: string;
  readonly shape: "bar" | "line" | "dot";
  readonly dash?: string;
}

interface Figure {
  /** For a reader who cannot see it. */
  readonly label: string;
  readonly legend?: readonly Key[];
  /** One of several that stand side by side. */
  readonly small?: boolean;
  /** `intervals` is how many the horizontal axis has room for. */
  draw(plot: Plot, room: { readonly width: number; readonly intervals: number }): Drawing;
  readonly table: Content;
}

export const INK = "var(--ink)";
export const MUTED = "var(--muted)";
export const PAPER = "var(--paper)";
/** How many series can be told apart. */
export const MOST_SERIES = 7;
/** Lines differ in their dashes too, for paper without colour. */
const DASHES = [undefined, "7 4", "2 4", "10 4 2 4", "4 3", "14 4", "1 3"];

/** A chart scaled down to a phone would have labels too small to read, so each is drawn at two widths. */
const WIDTHS = { wide: 760, narrow: 350 };
const FONT_SIZE = 13;
export const CHARACTER_WIDTH = 0.6 * FONT_SIZE;

export function colourOf(series: number): string {
  return `var(--series-${series})`;
}

export function lineKey(label: string, series: number): Key {
  return { label, colour: colourOf(series), shape: "line", dash: DASHES[series] };
}

/** Draws charts as inline SVG, with no browser. */
export class Canvas {
  private constructor(
    private readonly plot: Plot,
    private readonly document: PlotModule.PlotOptions["document"],
  ) {}

  static async load(): Promise<Canvas> {
    const [plot, { parseHTML }] = await Promise.all([import("@observablehq/plot"), import("linkedom")]);
    return new Canvas(plot, parseHTML("<html></html>").document);
  }

  figure(figure: Figure): Html {
    const { label, legend = [], small, table } = figure;
    const keys = legend.length > 0 && html`<ul class="legend">${legend.map(keyOf)}</ul>`;
    const drawings = (small ? (["narrow"] as const) : (["wide", "narrow"] as const)).map(
      (size) =>
        html`<div class="${small ? "small" : size}" role="img" aria-label="${label}">${this.draw(figure, WIDTHS[size])}</div>\n`,
    );
    return html`<figure>${keys}\n${drawings}</figure>\n<details><summary>Figures as a table</summary>\n${table}</details>\n`;
  }

  private draw(figure: Figure, width: number): Html[] {
    const { plot, document } = this;
    const { x, panels } = figure.draw(plot, { width, intervals: width === WIDTHS.wide ? 12 : 6 });
    const widest = Math.max(0, ...panels.flatMap(({ y }) => y?.ticks.map((tick) => y.tickFormat(tick).length) ?? []));
    return panels.map(({ height, y, marks, options }, at) => {
      const last = at === panels.length - 1;
      const { marginLeft = Math.max(16, 12 + widest * CHARACTER_WIDTH), marginRight = 16 } = options ?? {};
      const svg = plot.plot({
        document,
        width,
        height: height + (y ? 30 : 0) + (last ? 44 : 10),
        marginTop: y ? 30 : 0,
        marginBottom: last ? 44 : 10,
        marginLeft,
        marginRight,
        x: {
          ...x,
          ticks: ticksThatFit(x, width - marginLeft - marginRight),
          type: "linear",
          axis: last ? "bottom" : null,
          labelAnchor: "center",
          labelArrow: "none",
          labelOffset: 40,
          tickSize: 4,
        },
        ...(y && { y: { ...y, type: "linear", labelArrow: "none", tickSize: 0, tickPadding: 8, grid: true } }),
        ...options,
        marks,
      });
      // The page has its own rules, and its own font.
      svg.querySelector("style")?.remove();
      for (const name of ["class", "font-family"]) svg.removeAttribute(name);
      svg.setAttribute("font-size", String(FONT_SIZE));
      return new Html(String(svg.outerHTML).replace(/ (d|transform|c?[xy][12]?|width|height)="[^"<]*"/g, toTenths));
    });
  }
}

/** Every tick, or every second or third from zero where their labels would touch. */
function ticksThatFit({ domain, ticks, tickFormat }: Axis, width: number): number[] {
  if (ticks.length < 2) return [...ticks];
  const step = ticks[1] - ticks[0];
  const needed = 4 + CHARACTER_WIDTH * Math.max(...ticks.map((tick) => tickFormat(tick).length));
  const every = Math.ceil((needed * (domain[1] - domain[0])) / (width * step));
  return ticks.filter((tick) => Math.round(tick / step) % every === 0);
}

/** Places finer than a tenth of a pixel only make the page larger. */
function toTenths(attribute: string): string {
  return attribute.replace(/\d+\.\d{3,}(?![\de])/g, (number) => String(Number(Number(number).toFixed(1))));
}

function keyOf({ label, colour, shape, dash }: Key): Html {
  const swatch = {
    bar: html`<rect x="8" width="12" height="12" rx="2" fill="${colour}"/>`,
    dot: html`<circle cx="14" cy="6" r="4" fill="${colour}"/>`,
    line: html`<path d="M0 6H22" stroke="${colour}" stroke-width="2" stroke-dasharray="${dash ?? "none"}"/>`,
  }[shape];
  return html`<li><svg viewBox="0 0 22 12" aria-hidden="true">${swatch}</svg>${label}</li>`;
}
