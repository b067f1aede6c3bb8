import type { ReadonlySignal } from "@preact/signals";
import { createContext, type RefObject } from "preact";
import { useContext, useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Description } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import type { Assets } from "../platform/assets.ts";
import type { OfflineState } from "../platform/offline.ts";
import { describePlan } from "../store/document.ts";
import type { Drafts } from "../store/drafts.ts";
import type { Solution } from "../store/solution.ts";
import type { Store } from "../store/store.ts";
import { DARK, LIGHT, type Palette } from "../styles/palette.ts";
import { Units } from "./format.ts";
import type { Basemap } from "./map/basemap.ts";

export interface Workbench {
  store: Store;
  engine: Engine;
  assets: Assets;
  basemap: Basemap;
  drafts: Drafts;
  offline?: ReadonlySignal<OfflineState | undefined>;
  /** The page that a share link opens. */
  address: string;
  /** It is one part of somebody's page, so it leaves the focus and the scrolling alone, and stores nothing. */
  isGuest: boolean;
}

export const WorkbenchContext = createContext<Workbench | undefined>(undefined);

export function useWorkbench(): Workbench {
  const workbench = useContext(WorkbenchContext);
  if (!workbench) throw new Error("A view is outside its workbench.");
  return workbench;
}

export function useStore(): Store {
  return useWorkbench().store;
}

export function useUnits(): Units {
  const store = useStore();
  const [description, plan] = [store.description.value, store.plan.value];
  return useMemo(() => new Units(description, plan), [description, plan?.settings]);
}

/** A stale result may have been found for another goal than the plan's present one. */
export function useDescriptionOf({ document }: Solution): Description {
  return describePlan(useStore().descriptions, document.kind === "plan" ? document.plan : undefined);
}

export interface Size {
  width: number;
  height: number;
}

export function useSize(element: RefObject<Element | null>): Size {
  const [size, setSize] = useState<Size>({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      if (entry) setSize({ width: entry.contentRect.width, height: entry.contentRect.height });
    });
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element]);
  return size;
}

const DARK_SCHEME = "(prefers-color-scheme: dark)";

export function usePalette(): Palette {
  const query = useMemo(() => matchMedia(DARK_SCHEME), []);
  const [dark, setDark] = useState(query.matches);
  useEffect(() => {
    query.onchange = () => setDark(query.matches);
    return () => {
      query.onchange = null;
    };
  }, [query]);
  const theme = useStore().viewState.theme.value;
  return (theme === "system" ? dark : theme === "dark") ? DARK : LIGHT;
}
