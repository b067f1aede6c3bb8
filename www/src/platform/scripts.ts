// Classic scripts are the one thing that a page may load from any origin, and from disk, without special headers.

/** By this event a script hands over its value, so that it needs no global name. */
export const HANDOVER = "handover";

/** It takes the nonce of the script that asks, by which a strict policy allows it. */
export function runScript<T>(address: URL, { nonce }: HTMLScriptElement): Promise<T> {
  const script = Object.assign(document.createElement("script"), {
    src: address.href,
    nonce,
    charset: "utf-8",
  });
  return new Promise<T>((resolve, reject) => {
    script.addEventListener(HANDOVER, (event) => resolve((event as CustomEvent<T>).detail));
    script.onload = script.onerror = () =>
      reject(
        new Error(
          `Could not load ${address.href.replace(/.*\//, "")}. Check the connection, and reload the page.`,
        ),
      );
    document.head.append(script);
  }).finally(() => script.remove());
}

/** For a script that `runScript` loads, while it first runs. */
export function handOver(detail: unknown): void {
  document.currentScript?.dispatchEvent(new CustomEvent(HANDOVER, { detail }));
}
