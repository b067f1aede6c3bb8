// What the map shows of the store.
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Backdrop, Layer } from "../../engine/core-types.ts";
import { rowName, rowsOf, tableNamed, idOf } from "../../store/rows.ts";
import { PRESENT } from "../../store/simulation.ts";
import { useStore, useUnits, useWorkbench } from "../hooks.ts";
import { placeBackdrop } from "./backdrop.ts";
import { type Annotations, compose } from "./compose.ts";
import type { Drawing } from "./drawing.ts";
import { type Subject, withOverlay, withOverloads } from "./overlay.ts";
import { buildScene, inPeriod, lastPeriod, placeGround, type Scene } from "./scene.ts";
import type { Viewport } from "./world.ts";

interface Trimmings {
  lengthUnit: string;
  outlines?: Backdrop | null | undefined;
  textScale?: number;
}

/** The design if it still fits the rows, else the bare plan. `inStep` says that its rows are those of the open plan. */
export function useSubject(): (Subject & { inStep: boolean }) | undefined {
  const store = useStore();
  const [solution, description, overlay] = [
    store.solution.value,
    store.description.value,
    store.viewState.overlay.value,
  ];
  const shown = useRef(store.inspected.value);
  const fits = () => solution?.document.numbering === shown.current?.document.numbering;
  // While a new design is moments away, the old one stays rather than the bare plan flashing up.
  if (
    !store.solver.solution.value?.previous ||
    solution?.document.numbering === store.inspected.value?.document.numbering ||
    !fits()
  )
    shown.current = store.inspected.value;
  const inspected = shown.current;
  // The bare plan is drawn with today's design, which is there sooner than the result that prices it.
  const isOvertaken =
    solution?.outcome?.method === PRESENT &&
    store.isStale.value &&
    lastPeriod(solution.report?.view.layers ?? []) === undefined;
  const [report, units] = [
    (fits() && !isOvertaken ? solution?.report : undefined) ?? inspected?.report,
    useUnits(),
  ];
  const view = report && units.reword(report.view);
  const ground = useMemo(() => inspected && placeGround(inspected.places), [inspected]);
  const overloads = fits() ? store.currentOutcome.value?.overloads : undefined;
  const subject = useMemo(() => {
    const tables =
      inspected?.document.kind === "plan"
        ? { ...inspected.document.plan.tables, ...inspected.generated }
        : {};
    return (
      ground && view && withOverlay(withOverloads({ ground, view, tables, description }, overloads), overlay)
    );
  }, [ground, view, overlay, overloads]);
  const inStep = inspected?.document.numbering === store.document.value?.numbering;
  return useMemo(() => subject && { ...subject, inStep }, [subject, inStep]);
}

export function namer({ tables, description }: Subject): Annotations["nameOf"] {
  return (table, row) =>
    idOf(rowsOf(tables, table)[row]) || rowName(rowsOf(tables, table)[row], tableNamed(description, table));
}

/** Of one period, without the hidden layers. `layers` has those too. */
export function useScene(
  subject: Subject | undefined,
  period: string | undefined,
  hidden: ReadonlySet<string>,
): { scene: Scene; layers: Layer[] } | undefined {
  const whole = useMemo(
    () => subject && inPeriod(buildScene(subject.ground, subject.view), period),
    [subject?.ground, subject?.view, period],
  );
  return useMemo(
    () =>
      whole && {
        scene: { ...whole, layers: whole.layers.filter(({ layer }) => !hidden.has(layer.label)) },
        layers: whole.layers.map(({ layer }) => layer),
      },
    [whole, hidden],
  );
}

/** A new function means new content, such as outlines that have arrived. */
export function useDraw(
  subject: Subject | undefined,
  scene: Scene | undefined,
  viewport: Viewport | undefined,
  { lengthUnit, outlines, textScale = 1 }: Trimmings,
): ((viewport: Viewport) => Drawing) | undefined {
  const { basemap } = useWorkbench();
  const [arrivals, setArrivals] = useState(0);
  const onGlobe = subject?.ground.frame.type === "globe";
  useEffect(() => {
    if (!viewport || !onGlobe) return;
    void basemap.load(viewport).then((arrived) => {
      if (arrived) setArrivals((count) => count + 1);
    });
  }, [basemap, viewport, onGlobe]);
  const backdrop = useMemo(
    () => (subject && outlines ? placeBackdrop(subject.ground, outlines) : undefined),
    [subject?.ground, outlines],
  );
  return useMemo(() => {
    if (!subject || !scene) return undefined;
    const annotations = { nameOf: namer(subject), lengthUnit, backdrop, textScale };
    return (view: Viewport) => compose(scene, view, onGlobe ? basemap.loadedFor(view) : [], annotations);
  }, [scene, lengthUnit, arrivals, backdrop, textScale]);
}
