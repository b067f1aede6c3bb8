// Colours for groups of places, such as the homes of each cabinet, so that neighbours differ.
import type { Layer } from "../../engine/core-types.ts";
import { AREA_COLOURS, type Colour } from "../../styles/palette.ts";
import type { Ground } from "./scene.ts";

/** Groups are neighbours if they share a square, or two that touch. Its side is so many times the usual spacing. */
const SQUARE = 3;
/** The other colours are only used where these do not suffice. */
const USUAL_COLOURS = 4;
const SQUARES_PER_ROW = 2 ** 20;
const AROUND = [-1, 0, 1].flatMap((down) => [-1, 0, 1].map((across) => down * SQUARES_PER_ROW + across));

/** By group. Each in turn, the most hemmed in first, takes the colour that it touches least. */
export function areaColours(ground: Ground, layers: Layer[]): (Colour | undefined)[] {
  const borders = bordersBetween(ground, layers);
  const colours: (Colour | undefined)[] = [];
  const uses = new Map(AREA_COLOURS.map((colour) => [colour, 0]));
  for (const [group, neighbours] of [...borders].sort(([a, ofA], [b, ofB]) => ofB.size - ofA.size || a - b)) {
    const ranked = AREA_COLOURS.map((colour, index) => ({
      colour,
      clash: [...neighbours].reduce(
        (sum, [other, length]) => sum + (colours[other] === colour ? length : 0),
        0,
      ),
      spare: Math.max(0, index + 1 - USUAL_COLOURS),
      used: uses.get(colour) ?? 0,
    }));
    const [best] = ranked.sort((a, b) => a.clash - b.clash || a.spare - b.spare || a.used - b.used);
    if (best) uses.set((colours[group] = best.colour), best.used + 1);
  }
  return colours;
}

/** For each group, how often it touches each other one. */
function bordersBetween({ points, area, bounds }: Ground, layers: Layer[]): Map<number, Map<number, number>> {
  const [squares, borders] = [new Map<number, Set<number>>(), new Map<number, Map<number, number>>()];
  const [left = 0, top = 0] = bounds ?? [];
  for (const { items, groups } of layers.filter(({ shape }) => shape.type === "points")) {
    const placed = points[items.table] ?? [];
    const side = SQUARE * Math.sqrt(area / placed.length);
    groups?.forEach((group, index) => {
      const at = placed[items.rows[index] ?? -1];
      if (!at) return;
      const square = Math.floor((at[1] - top) / side) * SQUARES_PER_ROW + Math.floor((at[0] - left) / side);
      squares.set(square, (squares.get(square) ?? new Set<number>()).add(group));
      if (!borders.has(group)) borders.set(group, new Map());
    });
  }
  for (const [square, own] of squares)
    for (const step of AROUND)
      for (const other of squares.get(square + step) ?? [])
        for (const group of own) {
          const neighbours = borders.get(group);
          if (other !== group) neighbours?.set(other, (neighbours.get(other) ?? 0) + 1);
        }
  return borders;
}
