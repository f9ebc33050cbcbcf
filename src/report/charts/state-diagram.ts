import { type Html, html } from "../page/html.js";
import { CHARACTER_WIDTH, colourOf, INK, MOST_SERIES, MUTED, PAPER } from "./canvas.js";

interface StateBox {
  readonly label: string;
  /** Its colour in the charts. A state that ends the policy has none. */
  readonly series?: number;
}

/** A move between two boxes, by their positions. */
interface Arrow {
  readonly from: number;
  readonly to: number;
}

interface Box extends StateBox {
  readonly x: number;
  readonly y: number;
  readonly width: number;
}

/** More boxes than this would touch. */
export const MOST_BOXES = 9;
const BOX_HEIGHT = 34;
const LONGEST_LABEL = 18;
const GAP = 5;
const HEAD = 9;

/** The boxes clockwise on an ellipse, with the last at the bottom, so that no arrow passes through a box. */
export function stateDiagram(states: readonly StateBox[], arrows: readonly Arrow[]): Html {
  const [across, down] = states.length <= 4 ? [140, 85] : [290, 150];
  const boxes = states.map(({ label: whole, series }, at): Box => {
    const angle = Math.PI / 2 + (2 * Math.PI * (at + 1)) / states.length;
    const label = whole.length > LONGEST_LABEL ? `${whole.slice(0, LONGEST_LABEL - 1)}…` : whole;
    const width = Math.max(84, 20 + label.length * CHARACTER_WIDTH);
    return { label, series, width, x: across * Math.cos(angle), y: down * Math.sin(angle) };
  });
  const half = 2 + Math.max(...boxes.map(({ x, width }) => Math.abs(x) + width / 2));
  const top = Math.min(...boxes.map(({ y }) => y)) - BOX_HEIGHT / 2 - 2;
  const view = [-half, top, 2 * half, down + BOX_HEIGHT / 2 + 2 - top].map(tenths).join(" ");
  const lines = arrows.map(({ from, to }) => {
    const isTwoWay = arrows.some((other) => other.from === to && other.to === from);
    return arrowOf(boxes[from], boxes[to], isTwoWay ? 6 : 0);
  });
  return html`<figure><svg viewBox="${view}" style="max-width: ${tenths(2 * half)}px; margin: 0 auto" role="img" aria-label="The states and the moves between them" font-size="13" text-anchor="middle">${lines}${boxes.map(boxOf)}</svg></figure>\n`;
}

function boxOf({ label, series, x, y, width }: Box): Html {
  const stroke = series === undefined || series >= MOST_SERIES ? MUTED : colourOf(series);
  return html`<rect x="${tenths(x - width / 2)}" y="${tenths(y - BOX_HEIGHT / 2)}" width="${tenths(width)}" height="${BOX_HEIGHT}" rx="6" fill="${PAPER}" stroke="${stroke}" stroke-width="2"/><text x="${tenths(x)}" y="${tenths(y + 4.5)}" fill="${INK}">${label}</text>`;
}

/** From the edge of one box to the edge of another, moved `aside` to leave room for the move back. */
function arrowOf(from: Box, to: Box, aside: number): Html {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
  const toEdge = ({ width }: Box): number => GAP + Math.min(width / 2 / Math.abs(dx), BOX_HEIGHT / 2 / Math.abs(dy));
  const point = (along: number, across = 0): string =>
    `${tenths(from.x + along * dx + (aside + across) * dy)} ${tenths(from.y + along * dy - (aside + across) * dx)}`;
  const tip = length - toEdge(to);
  const head = `M${point(tip)}L${point(tip - HEAD, 4)}L${point(tip - HEAD, -4)}Z`;
  return html`<path d="M${point(toEdge(from))}L${point(tip - HEAD)}${head}" stroke="${MUTED}" fill="${MUTED}" stroke-width="1.25"/>`;
}

function tenths(length: number): string {
  return String(Number(length.toFixed(1)));
}
