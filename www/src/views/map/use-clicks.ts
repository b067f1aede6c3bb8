// Clicks on the map, which wait while it catches up with an edit.
import { useLayoutEffect, useState } from "preact/hooks";
import { useStore } from "../hooks.ts";
import type { Point } from "./world.ts";

export interface Click {
  /** In the world, since the view may move before the click is made. */
  at: Point;
  reach: number;
}

/** `make` is undefined while the map shows an earlier version of the plan. A further change of rows drops what waits. */
export function useClicks(make: ((click: Click) => void) | undefined): (click: Click) => void {
  const store = useStore();
  const [waiting, setWaiting] = useState<(Click & { numbering: symbol | undefined })[]>([]);
  const numbering = store.document.value?.numbering;
  // One to a render, as each may change what the next one means.
  useLayoutEffect(() => {
    const [first] = waiting;
    if (!first || !make) return;
    setWaiting((clicks) => clicks.slice(1));
    if (first.numbering === numbering) make(first);
  });
  return (click) => {
    if (make && waiting.length === 0) make(click);
    else setWaiting((clicks) => [...clicks, { ...click, numbering }]);
  };
}
