// Loads the outlines and towns that a view needs, when it needs them.
import type { Ground } from "./scene.ts";
import { LEVELS, type OutlineName, OUTLINES, type PackedLine, type PackedTile, tilePath } from "./tiles.ts";
import { type Point, project, unproject, type Viewport, visibleBox, WORLD_WIDTH } from "./world.ts";

export interface Tile {
  /** Outlines are measured from here, since a canvas path has too few digits for a street on the globe. */
  origin: Point;
  outlines: Record<OutlineName, Point[][]>;
  towns: { name: string; at: Point; population: number }[];
}

/** A tile in one of the world's repetitions. */
export interface PlacedTile {
  tile: Tile;
  shift: number;
}

interface Wanted {
  path: string;
  shift: number;
}

/** In pixels per radian, or some 40 m to a pixel. The coasts are out by hundreds of metres, and would put streets in the sea. */
const STREET_SCALE = 120_000;

export function showsWorld({ frame }: Ground, { k }: Viewport): boolean {
  return frame.type === "globe" && k < STREET_SCALE;
}

export class Basemap {
  private readonly read: (path: string) => Promise<PackedTile>;
  private readonly tiles = new Map<string, Tile>();
  private readonly requests = new Map<string, Promise<void>>();
  private readonly existing = new Set([tilePath(0, 0, 0)]);

  constructor(read: (path: string) => Promise<PackedTile>) {
    this.read = read;
  }

  /** The finest level that suits the view and has arrived whole. */
  loadedFor(viewport: Viewport): PlacedTile[] {
    if (viewport.k >= STREET_SCALE) return [];
    for (let level = this.existing.size > 1 ? levelFor(viewport) : 0; level >= 0; level--) {
      const wanted = this.wanted(level, viewport);
      const placed = wanted.flatMap(({ path, shift }) => {
        const tile = this.tiles.get(path);
        return tile ? [{ tile, shift }] : [];
      });
      if (placed.length === wanted.length) return placed;
    }
    return [];
  }

  /** Resolves with whether anything new arrived. A tile that fails leaves the coarser map in place. */
  async load(viewport: Viewport): Promise<boolean> {
    if (viewport.k >= STREET_SCALE) return false;
    const before = this.tiles.size;
    await this.request(0, tilePath(0, 0, 0));
    const level = levelFor(viewport);
    await Promise.all(this.wanted(level, viewport).map(({ path }) => this.request(level, path)));
    return this.tiles.size > before;
  }

  private request(level: number, path: string): Promise<void> {
    const arrive = (packed: PackedTile) => {
      for (const finer of packed.finer ?? []) this.existing.add(finer);
      this.tiles.set(path, unpack(packed, LEVELS[level]?.stepsPerDegree ?? 1));
    };
    const request = this.requests.get(path) ?? this.read(path).then(arrive, () => undefined);
    this.requests.set(path, request);
    return request;
  }

  private wanted(level: number, viewport: Viewport): Wanted[] {
    const span = LEVELS[level]?.span ?? 360;
    const [left, top, right, bottom] = visibleBox(viewport);
    const [[west, north], [east, south]] = [unproject([left, top]), unproject([right, bottom])];
    const columns = 360 / span;
    const wanted: Wanted[] = [];
    for (let column = Math.floor((west + 180) / span); column * span - 180 < east; column++) {
      const turn = Math.floor(column / columns);
      for (let row = Math.floor((south + 90) / span); row * span - 90 < north; row++) {
        wanted.push({ path: tilePath(level, column - turn * columns, row), shift: turn * WORLD_WIDTH });
      }
    }
    return wanted.filter(({ path }) => this.existing.has(path));
  }
}

function levelFor(viewport: Viewport): number {
  return LEVELS.findLastIndex((level) => viewport.k >= level.fromScale);
}

function unpack(packed: PackedTile, stepsPerDegree: number): Tile {
  const at = (lon: number, lat: number) => project(lon / stepsPerDegree, lat / stepsPerDegree);
  const [firstLon = 0, firstLat = 0] = packed.land[0] ?? [];
  const origin = at(firstLon, firstLat);
  const unpackLine = (line: PackedLine) => {
    const points: Point[] = [];
    for (let index = 0, lon = 0, lat = 0; index < line.length; index += 2) {
      const [x, y] = at((lon += line[index] ?? 0), (lat += line[index + 1] ?? 0));
      points.push([x - origin[0], y - origin[1]]);
    }
    return points;
  };
  return {
    origin,
    outlines: Object.fromEntries(
      OUTLINES.map((name) => [name, packed[name].map(unpackLine)]),
    ) as Tile["outlines"],
    towns: packed.towns.map(([name, lon, lat, population]) => ({ name, at: at(lon, lat), population })),
  };
}
