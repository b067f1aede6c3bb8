// Places names where they hide neither each other nor the marks that matter.
import type { Label, Spot } from "./drawing.ts";
import type { Box } from "./world.ts";

/** Estimated, so that the same layout comes out with no canvas to measure on. */
const LETTER_WIDTH = 0.57;
const LONGEST_NAME = 24;
const GAP = 3;

export type LabelStyle = Pick<Label, "size" | "strong" | "colour">;

export class LabelPlacer {
  readonly labels: Label[] = [];

  private readonly taken: Box[] = [];
  private readonly width: number;
  private readonly height: number;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
  }

  avoid({ x, y, radius }: Spot): void {
    this.keepClear([x - radius, y - radius, x + radius, y + radius]);
  }

  keepClear(box: Box): void {
    this.taken.push(box);
  }

  /** On the first free side of the spot. */
  placeBeside(name: string, { x, y, radius }: Spot, style: LabelStyle): void {
    const [text, width] = measure(name, style);
    const [across, up] = [radius + GAP + 1, radius + GAP + style.size / 2 + 1];
    const sides = [
      [x + across, y],
      [x - across - width, y],
      [x - width / 2, y - up],
      [x - width / 2, y + up],
    ] as const;
    sides.some(([left, middle]) => this.tryAt({ ...style, text, x: left, y: middle }, width, 1));
  }

  /** Centred, and only with this much room all round. Returns whether it fitted. */
  placeAt(name: string, x: number, y: number, style: LabelStyle, room: number): boolean {
    const [text, width] = measure(name, style);
    return this.tryAt({ ...style, text, x: x - width / 2, y }, width, room);
  }

  private tryAt(label: Label, width: number, room: number): boolean {
    const box: Box = [label.x, label.y - label.size / 2, label.x + width, label.y + label.size / 2];
    const [left, top, right, bottom] = box;
    const inside = left > GAP && top > GAP && right < this.width - GAP && bottom < this.height - GAP;
    const touches = (other: Box) =>
      other[0] < right + room && other[2] > left - room && other[1] < bottom + room && other[3] > top - room;
    if (!inside || this.taken.some(touches)) return false;
    this.taken.push(box);
    this.labels.push(label);
    return true;
  }
}

function measure(name: string, { size }: LabelStyle): [text: string, width: number] {
  const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  return [text, text.length * size * LETTER_WIDTH];
}
