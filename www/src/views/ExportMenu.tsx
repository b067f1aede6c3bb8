import type { Description, Plan } from "../engine/core-types.ts";
import type { FileFormat } from "../engine/exchange.ts";
import { columnFor, tableFor } from "../store/rows.ts";
import { ownDesignOf } from "../store/simulation.ts";
import type { Store } from "../store/store.ts";
import { fileName, saveFile, toFileJson } from "./files.ts";
import { useStore } from "./hooks.ts";
import { Icon } from "./Icon.tsx";
import { Menu } from "./Menu.tsx";

const FORMATS: [format: FileFormat, label: string, about: string][] = [
  ["xlsx", "Workbook", "This scenario's inputs, result and assumptions. It opens again."],
  ["zip", "CSV files", "One for each table, in a zip archive."],
  ["gpkg", "GeoPackage", "The network and the design as layers, for QGIS."],
  ["geojson", "GeoJSON", "The same in one layer, for a web map."],
  ["kml", "KML", "The same, for Google Earth."],
  ["mps", "Model as MPS", "For any solver to confirm the answer."],
  ["lp", "Model as LP", "The same, easier to read."],
];
const ON_THE_GLOBE: FileFormat[] = ["geojson", "kml"];

export function saveTemplate(store: Store, planner: string): Promise<void> {
  return store.attempt("The template could not be made.", async () => {
    saveFile(`${planner}-template.xlsx`, await store.exchange.template(planner));
  });
}

export function ExportMenu() {
  const store = useStore();
  const plan = store.plan.value;
  const item = (label: string, about: string, save: (plan: Plan) => Promise<void> | void) => ({
    label,
    about,
    act: () => void store.attempt(`${label} could not be exported.`, async () => plan && save(plan)),
  });
  // The import step lets the user pick another. Bare sites are of little use to a planner whose places are buildings,
  // or to one that starts from today's design.
  const takesSites = (other: Description) =>
    other.name !== plan?.planner && !columnFor(tableFor(other, "nodes"), "shape") && !ownDesignOf(other);
  const next = store.descriptions.findLast(takesSites)?.name ?? "";
  const design = store.design.value;
  const frame = store.inspected.value?.places.frame;
  const isFlat = frame !== undefined && frame.type !== "globe";
  const items = [
    ...FORMATS.map(([format, label, about]) => {
      const disabled = isFlat && ON_THE_GLOBE.includes(format);
      const save = async (plan: Plan) => {
        const bytes = await store.exchange.exportPlan(plan, store.currentOutcome.value, format);
        saveFile(fileName(plan.title ?? "", `.${format}`), bytes);
      };
      return {
        ...item(label, disabled ? "Needs a plan with latitudes and longitudes." : about, save),
        disabled,
      };
    }),
    item("Plan as JSON", "This scenario's inputs alone, for a program.", (plan) =>
      saveFile(fileName(plan.title ?? "", "-plan.json"), toFileJson(plan), "application/json"),
    ),
    item("New plan from the sites", "Takes all of them to another planner.", (plan) =>
      store.intake.handOver(plan, undefined, next),
    ),
    ...(design
      ? [
          item("New plan from the open sites", "Takes those that this design uses.", (plan) =>
            store.intake.handOver(plan, design, next),
          ),
        ]
      : []),
    item("Template workbook", "A small example for this planner, to type over.", ({ planner }) =>
      saveTemplate(store, planner),
    ),
    item("JSON Schema", "Lets an editor check this planner's plans.", async ({ planner }) => {
      saveFile(`${planner}.schema.json`, await store.exchange.schema(planner));
    }),
  ];
  return (
    <Menu label="Export" disabled={!plan} items={items}>
      <Icon name="export" /> <span>Export</span>
    </Menu>
  );
}
