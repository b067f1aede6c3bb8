// What the user says about a project's reports. It is stored in the project, under `report`: see docs/files.md.
import type { Store } from "./store.ts";

/** Those that may be left out, with their titles. */
export const SECTIONS = {
  business: "The business case",
  materials: "What to build",
  today: "Against today",
  scenarios: "Other scenarios",
  methods: "Against other methods",
  sweep: "The last sweep",
  failures: "Failures",
  ip: "Under IP routing",
  assumptions: "Assumptions",
} as const;

export type Section = keyof typeof SECTIONS;

export interface ReportOptions {
  client: string;
  summary: string;
  /** A PNG as a data URL, or nothing. */
  logo: string;
  omit: Section[];
}

const PNG = /^data:image\/png;base64,[\w+/=]+$/;

/** A file may hold anything under that key. */
export function reportOptionsOf(store: Store): ReportOptions {
  const stored = storedOptions(store);
  const text = (value: unknown) => (typeof value === "string" ? value : "");
  const omitted: unknown[] = Array.isArray(stored.omit) ? stored.omit : [];
  return {
    client: text(stored.client),
    summary: text(stored.summary),
    logo: PNG.test(text(stored.logo)) ? text(stored.logo) : "",
    omit: (Object.keys(SECTIONS) as Section[]).filter((section) => omitted.includes(section)),
  };
}

export function setReportOptions(store: Store, options: ReportOptions): void {
  if (JSON.stringify(options) === JSON.stringify(reportOptionsOf(store))) return;
  const report = { ...storedOptions(store), ...options };
  const documents = store.scenarios.all.value.map((document) => ({
    ...document,
    otherKeys: { ...document.otherKeys, project: { ...document.otherKeys.project, report } },
  }));
  store.history.push("the change to the report", { documents, active: store.scenarios.active });
}

function storedOptions(store: Store): Partial<Record<keyof ReportOptions, unknown>> {
  const { report } = (store.scenario.value?.otherKeys.project ?? {}) as { report?: unknown };
  return typeof report === "object" && report !== null ? report : {};
}
