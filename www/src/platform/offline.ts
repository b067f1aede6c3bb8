// The page's side of the service worker, which keeps the site for use without a network.

export const SERVICE_WORKER = "service-worker.js";

/** `version` is the name of this page's folder of assets. */
export function keepForOffline(version: string, onUpdate: () => void): void {
  // A sandbox forbids even a look, and plain HTTP has none. The site then only works online.
  const keep = async () => {
    const { serviceWorker } = navigator;
    const introduce = () => serviceWorker.controller?.postMessage(version);
    serviceWorker.onmessage = ({ data: newest }) => {
      if (newest !== version) onUpdate();
    };
    serviceWorker.oncontrollerchange = introduce;
    introduce();
    const registration = await serviceWorker.register(SERVICE_WORKER);
    // An installed app can go for weeks without the reload at which a browser looks for an update.
    document.addEventListener("visibilitychange", () => {
      if (!document.hidden) registration.update().catch(() => undefined);
    });
  };
  keep().catch(() => undefined);
}
