// Keeps each version of the site whole in a cache of its own. A page goes on with the version that it started with.
import { type Pack, unpack } from "./pack.ts";

declare const self: ServiceWorkerGlobalScope;
/** The build fills these in. The version is the name of the folder of assets. */
declare const VERSION: string;
/** Those that are downloaded one by one. The rest come in packs. */
declare const FILES: string[];
declare const PACKS: Pack[];

const PAGE = "index.html";
/** Few enough to leave connections free for the page. */
const DOWNLOADS_AT_ONCE = 4;
/** Several copies of the site can share an origin. */
const PREFIX = `trunkline ${self.registration.scope} `;

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const { scope } = self.registration;
  const [address = ""] = event.request.url.split(/[?#]/);
  if (event.request.method !== "GET" || !address.startsWith(scope)) return;
  const path = address.slice(scope.length) || PAGE;
  const version = FILES.includes(path) ? VERSION : /^assets-\w+/.exec(path)?.[0];
  if (version === undefined) return;
  if (path === PAGE) event.waitUntil(retireIfRemoved());
  const kept = caches.match(scope + path, { cacheName: PREFIX + version, ignoreVary: true });
  event.respondWith(kept.then((response) => response ?? fetch(event.request)));
});

// A page tells its version, and is told the newest.
self.addEventListener("message", (event) => {
  event.source?.postMessage(VERSION);
  if (event.data === VERSION) event.waitUntil(dropOlderVersions());
});

/** If it fails, the last version stays in charge, and the next try goes on from what has arrived. */
async function install(): Promise<void> {
  const page = await (await fetch(PAGE, { cache: "reload" })).text();
  if (!page.includes(VERSION)) throw new Error("The host is in the middle of an update.");

  const cache = await caches.open(PREFIX + VERSION);
  const kept = new Set((await cache.keys()).map(({ url }) => url));
  const isMissing = (path: string) => !kept.has(new URL(path, self.location.href).href);
  const keepFile = async (path: string) => cache.put(path, await download(path));
  const keepPack = async (pack: Pack) => {
    const files = await unpack(pack, await download(pack.path));
    await Promise.all(files.map(([path, file]) => cache.put(path, file)));
  };
  const waiting = [
    ...PACKS.filter(({ files }) => files.some(([path]) => isMissing(path))).map(
      (pack) => () => keepPack(pack),
    ),
    ...FILES.filter((path) => path !== PAGE && isMissing(path)).map((path) => () => keepFile(path)),
  ];
  const work = async () => {
    for (let keep = waiting.pop(); keep; keep = waiting.pop()) await keep();
  };
  await Promise.all(Array.from({ length: DOWNLOADS_AT_ONCE }, work));
  // Made anew, since a page may not be answered with what came by a redirect.
  await cache.put(PAGE, new Response(page, { headers: { "content-type": "text/html; charset=utf-8" } }));
  await self.skipWaiting();
}

/** Some hosts answer for a missing file with a page. */
async function download(path: string): Promise<Response> {
  const response = await fetch(path);
  if (response.ok && !response.headers.get("content-type")?.startsWith("text/html")) return response;
  throw new Error(`The host lacks ${path}.`);
}

/** A browser would go on showing the site at an address that has since been given to something else. */
async function retireIfRemoved(): Promise<void> {
  const { status } = await fetch(self.location.href, { method: "HEAD", cache: "no-store" }).catch(() =>
    Response.error(),
  );
  if (status !== 404 && status !== 410) return;
  await self.registration.unregister();
  for (const name of await ownCaches()) await caches.delete(name);
}

async function ownCaches(): Promise<string[]> {
  return (await caches.keys()).filter((name) => name.startsWith(PREFIX));
}

/** Only once no other page could be using one. Caches are listed in the order of their making. */
async function dropOlderVersions(): Promise<void> {
  if ((await self.clients.matchAll({ type: "window" })).length > 1) return;
  const names = await ownCaches();
  for (const name of names.slice(0, Math.max(0, names.indexOf(PREFIX + VERSION)))) await caches.delete(name);
}
