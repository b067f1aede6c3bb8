// All that a report says, gathered from the core.
import type {
  Bill,
  BusinessCase,
  Comparison,
  Description,
  Failures,
  Outcome,
  Premises,
  Report,
} from "../../engine/core-types.ts";
import { messageOf } from "../../engine/errors.ts";
import { businessSettings } from "../../engine/settings.ts";
import type { Tried } from "../../engine/studies.ts";
import type { PlanDocument, Tables } from "../../store/document.ts";
import { type ReportOptions, reportOptionsOf, type Section } from "../../store/report-options.ts";
import { canFail } from "../../store/rows.ts";
import { ownDesignOf, PRESENT } from "../../store/simulation.ts";
import type { Comparison as AgainstMethod } from "../../store/solution.ts";
import type { Overlay } from "../../store/view-state.ts";
import type { Sweep } from "../../store/sweeper.ts";
import { LIGHT } from "../../styles/palette.ts";
import { Units } from "../format.ts";
import type { Workbench } from "../hooks.ts";
import { placeBackdrop } from "../map/backdrop.ts";
import { compose } from "../map/compose.ts";
import { type Subject, withOverlay } from "../map/overlay.ts";
import { mapPicture } from "../map/picture.ts";
import { buildScene, inPeriod, lastPeriod, placeGround } from "../map/scene.ts";
import { namer } from "../map/use-scene.ts";
import { fitViewport } from "../map/world.ts";
import { type IpSummary, summarise } from "../studies/ip-findings.ts";

const MAP = { width: 720, main: 500, study: 330 };

/** With its map as SVG, if there is anything to draw. */
interface Mapped<T> {
  found: T;
  map: string | undefined;
}

export interface Findings {
  document: PlanDocument;
  description: Description;
  tables: Tables;
  units: Units;
  outcome: Outcome;
  report: Report;
  map: string | undefined;
  bill: Bill;
  /** Or why there is none. */
  business: BusinessCase | string | undefined;
  options: ReportOptions;
  premises: Premises | undefined;
  methods: AgainstMethod[];
  locks: Tried | undefined;
  protection: Tried | undefined;
  /** Or why today's design could not be priced. */
  today: Mapped<Comparison> | string | undefined;
  /** Each with its comparison, in the direction of `names`, or with why there is none. */
  scenarios: { name: string; names: [string, string]; against: Mapped<Comparison> | string }[];
  sweep: Sweep | undefined;
  failures: Mapped<Failures> | undefined;
  /** The check under IP routing, once it has been run. */
  ip: IpSummary | undefined;
}

export async function gather(workbench: Workbench): Promise<Findings> {
  const { store } = workbench;
  const [document, outcome, solution, inspected] = [
    store.scenario.value,
    store.design.value,
    store.solution.value,
    store.inspected.value,
  ];
  if (!document || !outcome || !solution?.report || !inspected)
    throw new Error(
      store.currentOutcome.value?.status === "infeasible"
        ? "No design is possible. The result says why."
        : "It needs a design. Solve the plan first.",
    );
  const [{ studyClient }, design, description, tables] = [
    store,
    { document, outcome },
    store.description.value,
    store.tables.value,
  ];
  const options = reportOptionsOf(store);
  const wants = (section: Section) => !options.omit.includes(section);
  const [units, rivals] = [
    new Units(description, document.plan),
    store.scenarios.all.value.filter((other) => other !== document && wants("scenarios")),
  ];
  const sweep = store.sweeper.holds.value && wants("sweep") ? store.sweeper.sweep.value : undefined;
  const subject = {
    ground: placeGround(inspected.places),
    view: units.reword(solution.report.view),
    tables,
    description,
  };
  const draw = (overlay?: Overlay) =>
    drawMap(workbench, withOverlay(subject, overlay), document, units, overlay ? MAP.study : MAP.main);
  const mapChanges = async (found: Comparison) => ({
    found,
    map: found.changes.length > 0 ? await draw({ kind: "changes", changes: found.changes }) : undefined,
  });
  const mapWorst = async (found: Failures) => ({
    found,
    map: found.failures[0] && (await draw(await studyClient.failureOverlay(design, found.failures[0]))),
  });

  const scenarios: Findings["scenarios"] = [];
  for (const rival of rivals) {
    const [before, after] = studyClient.inOrder(document, rival);
    const against = await studyClient.compare(before, after).then(mapChanges, messageOf);
    scenarios.push({ name: rival.name, names: [before.name, after.name], against });
  }
  const own = outcome.method === PRESENT ? undefined : ownDesignOf(description);
  const fromToday = own
    ? studyClient.changes(design, own.unchanged)
    : document.present && store.present.changesTo(design);
  const [map, bill, locks, protection, today, failures, premises] = await Promise.all([
    draw(),
    studyClient.bill(design),
    studyClient.lockCost(design, null),
    studyClient.protectionCost(design),
    fromToday?.then(mapChanges, messageOf),
    canFail(description) && wants("failures") ? studyClient.failures(design).then(mapWorst) : undefined,
    wants("assumptions") ? studyClient.premises(design) : undefined,
  ]);
  // Where the design itself weighs what homes are worth, the case always belongs. Elsewhere the user must have begun one.
  const isBegun = businessSettings(description).some(
    ({ name }) => (document.plan.settings[name] ?? "") !== "",
  );
  const business =
    wants("business") && (isBegun || bill.forgone !== null)
      ? await studyClient.business(design).catch(messageOf)
      : undefined;
  const checked = wants("ip") ? studyClient.knownIpCheck(design) : undefined;
  const { report, comparisons: methods } = solution;
  return {
    document,
    description,
    tables,
    units,
    outcome,
    report,
    map,
    bill,
    business,
    options,
    premises,
    methods,
    locks,
    protection,
    today,
    scenarios,
    sweep,
    failures,
    ip: checked && summarise(checked, store.descriptions),
  };
}

async function drawMap(
  { basemap }: Workbench,
  subject: Subject,
  { plan }: PlanDocument,
  units: Units,
  height: number,
): Promise<string | undefined> {
  const { ground, view } = subject;
  if (!ground.bounds) return undefined;
  const [viewport, onGlobe] = [fitViewport(ground.bounds, MAP.width, height), ground.frame.type === "globe"];
  if (onGlobe) await basemap.load(viewport);
  const scene = inPeriod(buildScene(ground, view), lastPeriod(view.layers));
  const annotations = {
    nameOf: namer(subject),
    lengthUnit: units.length,
    backdrop: plan.backdrop && placeBackdrop(ground, plan.backdrop),
  };
  const drawing = compose(scene, viewport, onGlobe ? basemap.loadedFor(viewport) : [], annotations);
  return mapPicture(drawing, scene, LIGHT);
}
