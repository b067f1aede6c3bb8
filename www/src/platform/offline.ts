// The page's side of the service worker, which keeps the site for use without a network.

export const SERVICE_WORKER = "service-worker.js";

/** Of the browser's copy of the site. */
export type OfflineState = "downloading" | "ready" | "failed";

interface Listeners {
  onState: (state: OfflineState) => void;
  onUpdate: () => void;
}

/** `version` is the name of this page's folder of assets. */
export function keepForOffline(version: string, { onState, onUpdate }: Listeners): void {
  // A sandbox forbids even a look, and plain HTTP has none. The site then only works online.
  const keep = async () => {
    const { serviceWorker } = navigator;
    const introduce = () => serviceWorker.controller?.postMessage(version);
    serviceWorker.onmessage = ({ data: newest }) => {
      if (newest !== version) onUpdate();
    };
    serviceWorker.oncontrollerchange = introduce;
    introduce();
    // While the first download is under way, a second registration waits for it.
    const known = await serviceWorker.getRegistration();
    if (known?.scope === new URL(".", location.href).href) watch(known, onState);
    const registration = await serviceWorker.register(SERVICE_WORKER);
    watch(registration, onState);
    // An installed app can go for weeks without the reload at which a browser looks for an update.
    document.addEventListener("visibilitychange", () => {
      if (!document.hidden) registration.update().catch(() => undefined);
    });
  };
  keep().catch(() => undefined);
}

/** A worker only becomes active once its copy is whole. */
function watch(
  { active, waiting, installing }: ServiceWorkerRegistration,
  onState: Listeners["onState"],
): void {
  const worker = active ?? waiting ?? installing;
  if (!worker) return;
  onState(active ? "ready" : "downloading");
  if (active) return;
  worker.onstatechange = () => {
    if (worker.state !== "activated" && worker.state !== "redundant") return;
    worker.onstatechange = null;
    onState(worker.state === "activated" ? "ready" : "failed");
  };
}
