import { useRef, useState } from "preact/hooks";
import type { FileFormat } from "../engine/exchange.ts";
import type { Store } from "../store/store.ts";
import { fileName, saveFile } from "./files.ts";
import { useStore } from "./hooks.ts";
import { Icon } from "./Icon.tsx";

const FORMATS: [format: FileFormat, label: string, about: string][] = [
  ["xlsx", "Workbook", "Inputs, result and assumptions. It opens again as this plan."],
  ["zip", "CSV files", "One for each table, in a zip archive."],
  ["geojson", "GeoJSON", "The network and the design, for a GIS."],
  ["kml", "KML", "The same, for Google Earth."],
  ["mps", "Model as MPS", "For any solver to confirm the answer."],
  ["lp", "Model as LP", "The same, easier to read."],
];

export function saveTemplate(store: Store, planner: string): Promise<void> {
  return store.attempt("The template could not be made.", async () => {
    saveFile(`${planner}-template.xlsx`, await store.exchange.template(planner));
  });
}

export function ExportMenu() {
  const store = useStore();
  const [plan, toggle] = [store.plan.value, useRef<HTMLButtonElement>(null)];
  const [open, setOpen] = useState(false);
  const close = () => {
    setOpen(false);
    toggle.current?.focus();
  };
  const item = (label: string, about: string, save: () => Promise<void>) => (
    <li key={label}>
      <button
        type="button"
        aria-label={label}
        onClick={() => {
          close();
          void store.attempt(`${label} could not be exported.`, save);
        }}
      >
        {label} <small>{about}</small>
      </button>
    </li>
  );
  return (
    <div
      class="menu"
      onFocusOut={({ currentTarget, relatedTarget }) => {
        if (!(relatedTarget instanceof Node && currentTarget.contains(relatedTarget))) setOpen(false);
      }}
      onKeyDown={({ key }) => {
        if (key === "Escape") close();
      }}
    >
      <button
        ref={toggle}
        type="button"
        aria-label="Export"
        aria-expanded={open}
        disabled={!plan}
        onClick={() => setOpen(!open)}
      >
        <Icon name="export" /> <span>Export</span>
      </button>
      {open && plan && (
        // Safari gives a pressed button no focus, which would close the menu before the click.
        <ul onMouseDown={(event) => event.preventDefault()}>
          {FORMATS.map(([format, label, about]) =>
            item(label, about, async () => {
              const bytes = await store.exchange.exportPlan(plan, store.currentOutcome.value, format);
              saveFile(fileName(plan.title ?? "", `.${format}`), bytes);
              if (format === "xlsx" || format === "zip") store.markSaved(plan);
            }),
          )}
          {item("Template workbook", "A small example for this planner, to type over.", () =>
            saveTemplate(store, plan.planner),
          )}
          {item("JSON Schema", "Lets an editor check this planner's plans.", async () => {
            saveFile(`${plan.planner}.schema.json`, await store.exchange.schema(plan.planner));
          })}
        </ul>
      )}
    </div>
  );
}
