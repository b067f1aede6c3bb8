import { Engine } from "../engine/engine.ts";
import { type Assets, assetsOf } from "../platform/assets.ts";
import { Basemap } from "../views/map/basemap.ts";
import type { PackedTile } from "../views/map/tiles.ts";
import { type Catalogue, CATALOGUE_PATH } from "./catalogue.ts";

/** What all the workbenches and embedded planners of one page share. */
export interface Surroundings {
  engine: Engine;
  assets: Assets;
  basemap: Basemap;
  catalogue: Catalogue;
  /** The page that a share link opens. */
  address: string;
}

export async function loadSurroundings(script: HTMLScriptElement, address: string): Promise<Surroundings> {
  const assets = await assetsOf(script);
  const readJson = async <T>(path: string) => (await (await assets.fetch(path)).json()) as T;
  const engine = new Engine(assets.platform);
  engine.warmUp();
  const catalogue = await readJson<Catalogue>(CATALOGUE_PATH);
  return { engine, assets, catalogue, address, basemap: new Basemap(readJson<PackedTile>) };
}
