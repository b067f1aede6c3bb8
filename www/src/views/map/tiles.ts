// The format of the outlines. The build cuts them into tiles at three levels of detail.

export interface Level {
  /** The side of a tile, in degrees. */
  span: number;
  /** Coordinates are whole multiples of one degree over this. */
  stepsPerDegree: number;
  /** It is used from this many pixels per radian. */
  fromScale: number;
}

export const LEVELS = [
  { span: 360, stepsPerDegree: 20, fromScale: 0 },
  { span: 60, stepsPerDegree: 200, fromScale: 400 },
  { span: 10, stepsPerDegree: 2000, fromScale: 3500 },
] as const satisfies Level[];

export const OUTLINES = ["land", "lakes", "states", "borders"] as const;
export type OutlineName = (typeof OUTLINES)[number];

/** Longitudes and latitudes in turn, each as the difference from the one before. */
export type PackedLine = number[];

export type PackedTile = Record<OutlineName, PackedLine[]> & {
  /** The largest first. */
  towns: [name: string, lon: number, lat: number, population: number][];
  /** Only in the tile of the whole world: the finer tiles that hold anything. */
  finer?: string[];
};

/** Columns count east from 180° W, and rows north from the South Pole. */
export function tilePath(level: number, column: number, row: number): string {
  return `map/${level}-${column}-${row}.json`;
}
