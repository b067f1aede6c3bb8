// Bundles the small assets for the service worker, which would otherwise ask for each of hundreds.
import { gzipSync } from "node:zlib";
import type { Pack } from "../www/service-worker/pack.ts";
import { readAsset } from "./assets.ts";

/** Before compression. A download that breaks off loses no more than this. */
const PACK_BYTES = 4_000_000;

/** The packs, with the bytes of each. Every path in them starts with `folder`. */
export function packAssets(paths: string[], folder: string): [Pack, Buffer][] {
  const groups: { size: number; assets: [string, Buffer][] }[] = [];
  for (const path of paths) {
    const [bytes, last] = [readAsset(path), groups.at(-1)];
    if (last && last.size + bytes.length <= PACK_BYTES) {
      last.size += bytes.length;
      last.assets.push([path, bytes]);
    } else groups.push({ size: bytes.length, assets: [[path, bytes]] });
  }
  return groups.map(({ assets }, index) => [
    {
      // Not .gz, which some hosts would unpack on the way.
      path: `${folder}/offline-${index + 1}.pack`,
      files: assets.map(([path, bytes]) => [`${folder}/${path}`, bytes.length]),
    },
    gzipSync(Buffer.concat(assets.map(([, bytes]) => bytes))),
  ]);
}
