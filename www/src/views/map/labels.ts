// Places names where they hide neither each other nor the marks that matter.
import type { Label, Spot, Stroke } from "./drawing.ts";
import type { Box, Point } from "./world.ts";

/** Estimated, so that the same layout comes out with no canvas to measure on. */
const LETTER_WIDTH = { plain: 0.57, strong: 0.63 };
const LONGEST_NAME = 24;
const GAP = 3;
/** What is in the way is kept by squares of this side, since there may be thousands of marks. */
const SQUARE = 24;
/** A line counts as a row of faint dots, but only near its ends, where the names go. */
const LINE = { step: 7, reach: 100, worth: 0.25 };
const SHARE_LEFT_OF = { start: 0, middle: 0.5, end: 1 };

export type LabelStyle = Pick<Label, "size" | "strong" | "colour">;

interface Obstacle {
  box: Box;
  /** What it costs to hide it: a minor mark's area, or infinity for what must stay in sight. */
  worth: number;
  isMark: boolean;
}

export class LabelPlacer {
  readonly labels: Label[] = [];

  private readonly squares = new Map<number, Obstacle[]>();
  private readonly width: number;
  private readonly height: number;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
  }

  avoid({ x, y, radius }: Spot, isMajor: boolean): void {
    const box: Box = [x - radius, y - radius, x + radius, y + radius];
    this.add({ box, worth: isMajor ? Infinity : radius ** 2, isMark: true });
  }

  avoidLine({ from, to }: Stroke): void {
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    for (let along = LINE.step; along < Math.min(LINE.reach, length / 2); along += LINE.step) {
      for (const share of [along / length, 1 - along / length]) {
        const [x, y] = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
        if (x > 0 && y > 0 && x < this.width && y < this.height)
          this.add({ box: grown([x, y, x, y], 1), worth: LINE.worth, isMark: true });
      }
    }
  }

  keepClear(box: Box): void {
    this.add({ box, worth: Infinity, isMark: false });
  }

  /** On the side of the spot where it hides least, with this much room to other names. Returns whether it fitted. */
  placeBeside(name: string, { x, y, radius }: Spot, style: LabelStyle, room: number): boolean {
    const [text, width] = measure(name, style);
    const [aside, up] = [radius + GAP + 1, radius + GAP + style.size / 2];
    const [right, left, aslant] = [x + aside, x - aside, style.size / 2 + 1];
    // prettier-ignore
    const sides = [
      ["start", right, y], ["end", left, y], ["middle", x, y - up], ["middle", x, y + up],
      ["start", right, y - aslant], ["start", right, y + aslant], ["end", left, y - aslant], ["end", left, y + aslant],
      ["start", x - GAP, y - up], ["start", x - GAP, y + up], ["end", x + GAP, y - up], ["end", x + GAP, y + up],
    ] as const;
    let [best, least]: [Label | undefined, number] = [undefined, Infinity];
    for (const [anchor, across, down] of sides) {
      const label = { ...style, text, anchor, x: across, y: down };
      const cost = this.costOf(boxOf(label, width), room);
      if (cost < least) [best, least] = [label, cost];
      if (cost === 0) break;
    }
    if (best) this.take(best, width);
    return best !== undefined;
  }

  /** Centred, and only where it hides nothing. Returns whether it fitted. */
  placeAt(name: string, x: number, y: number, style: LabelStyle, room: number): boolean {
    const [text, width] = measure(name, style);
    const label: Label = { ...style, text, anchor: "middle", x, y };
    const fits = this.costOf(grown(boxOf(label, width), GAP), room - GAP) === 0;
    if (fits) this.take(label, width);
    return fits;
  }

  /** Centred and turned, where it hides no name and no major mark. Returns whether it fitted. */
  placeAlong(name: string, [x, y]: Point, angle: number, style: LabelStyle): boolean {
    const [text, width] = measure(name, style);
    const count = Math.ceil(width / style.size);
    const boxes = Array.from({ length: count }, (_, index) => {
      const along = width * ((index + 0.5) / count - 0.5);
      const [across, down] = [x + along * Math.cos(angle), y + along * Math.sin(angle)];
      return grown([across, down, across, down], style.size / 2);
    });
    if (boxes.some((box) => this.costOf(box, GAP) === Infinity)) return false;
    for (const box of boxes) this.keepClear(box);
    this.labels.push({ ...style, text, anchor: "middle", x, y, angle });
    return true;
  }

  private take(label: Label, width: number): void {
    this.keepClear(boxOf(label, width));
    this.labels.push(label);
  }

  private costOf(box: Box, room: number): number {
    const [left, top, right, bottom] = box;
    if (left <= GAP || top <= GAP || right >= this.width - GAP || bottom >= this.height - GAP)
      return Infinity;
    const roomy = grown(box, room);
    let cost = 0;
    // One that lies in two squares counts twice, which hardly matters.
    for (const square of squaresOf(roomy)) {
      for (const other of this.squares.get(square) ?? [])
        if (overlap(other.box, other.isMark ? box : roomy)) cost += other.worth;
      if (cost === Infinity) break;
    }
    return cost;
  }

  private add(obstacle: Obstacle): void {
    for (const square of squaresOf(obstacle.box)) {
      const known = this.squares.get(square);
      if (known) known.push(obstacle);
      else this.squares.set(square, [obstacle]);
    }
  }
}

function squaresOf([left, top, right, bottom]: Box): number[] {
  const squares = [];
  for (let column = Math.floor(left / SQUARE); column * SQUARE <= right; column++)
    for (let row = Math.floor(top / SQUARE); row * SQUARE <= bottom; row++)
      squares.push(1_000 * column + row);
  return squares;
}

function boxOf({ x, y, size, anchor = "start" }: Label, width: number): Box {
  const left = x - width * SHARE_LEFT_OF[anchor];
  return [left, y - size / 2, left + width, y + size / 2];
}

function grown([left, top, right, bottom]: Box, room: number): Box {
  return [left - room, top - room, right + room, bottom + room];
}

function overlap(a: Box, b: Box): boolean {
  return a[0] < b[2] && a[2] > b[0] && a[1] < b[3] && a[3] > b[1];
}

export function widthOf(name: string, style: LabelStyle): number {
  return measure(name, style)[1];
}

function measure(name: string, { size, strong }: LabelStyle): [text: string, width: number] {
  const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  return [text, text.length * size * LETTER_WIDTH[strong ? "strong" : "plain"]];
}
