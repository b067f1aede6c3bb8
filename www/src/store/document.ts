// What the workbench has open.
import type { Description, Field, Plan, TableSpec } from "../engine/core-types.ts";
import type { Source } from "../engine/protocol.ts";
import { planSource, toJsonOnce } from "../engine/source.ts";
import { asInPlan, type ShownUnit } from "../engine/words.ts";

export type Row = Plan["tables"][string][number];

export type Tables = Plan["tables"];

/** One scenario, or a model. Never changed in place: an edit makes a new one that shares what it did not touch. */
export type Document = Identity & Content;
export type Content = PlanContent | { kind: "model"; source: Source };
export type PlanDocument = Identity & PlanContent;

interface PlanContent {
  kind: "plan";
  name: string;
  plan: Plan;
  /** The design that is there today. */
  present: Tables | undefined;
  /** Absent unless edits have moved the plan away from that design. It is not saved. */
  drift?: Drift | undefined;
  /** The keys of its file that mean nothing to us, which are saved again as they were. */
  otherKeys: Record<"project" | "scenario" | "present", object>;
}

export interface Rename {
  table: string;
  from: string;
  to: string;
}

/** One version of a plan. `tables` also has those that were generated for it, if they are known. */
export interface Version {
  plan: Plan;
  tables: Tables;
}

/** An earlier version, and the changes of id since. */
export interface Origin extends Version {
  renames: Rename[];
}

/** Today's design and its plan, as they were before the edits that it has yet to follow. */
export interface Drift extends Origin {
  present: Tables;
  /** It has followed as far as it can. */
  isSettled: boolean;
  /** It broke a rule although no row had gone. */
  isOutgrown: boolean;
  /** Why it cannot follow. */
  obstacle?: string;
}

/** Tokens that tell how two documents are related. An edit renews those that it affects. */
interface Identity {
  /** The same through all edits and scenarios of one opened file. The browser keeps it under this name. */
  opening: string;
  /** The same through all edits of one scenario. */
  scenario: symbol;
  /** The same while every row keeps its index, so that a design of one can be drawn on the other. */
  numbering: symbol;
  /** The same while a result for one is a result for the other. */
  problem: symbol;
}

/** All that is open: the scenarios of a project, or one model. */
export interface Workspace {
  documents: Document[];
  active: number;
}

export function newDocument<Kind extends Content>(content: Kind, opening: string): Identity & Kind {
  return { ...content, opening, scenario: Symbol(), numbering: Symbol(), problem: Symbol() };
}

/** `crypto.randomUUID` is missing on a page without HTTPS. */
export function newOpening(): string {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

/** One row of one of the plan's tables. */
export interface Selection {
  table: string;
  row: number;
}

export function sourceOf(document: Document): Source {
  return document.kind === "model" ? document.source : planSource(document.plan, toJsonOnce);
}

/** A column of text, for what no planner describes. */
export function plainField(name: string, label: string): Field {
  const unit = { quantity: "plain", suffix: "" } as const;
  return {
    name,
    label,
    help: "",
    kind: { type: "text" },
    list: false,
    unit,
    default: null,
    required: false,
    role: null,
    group: "",
    tradeoff: null,
    only_where: null,
  };
}

function resultTable(name: string, label: string, numbers: Record<string, string>): TableSpec {
  const kind = { type: "number", min: -Infinity, max: Infinity, whole: false } as const;
  const unit: ShownUnit = { quantity: "plain", suffix: "", isPrecise: true };
  const columns = Object.entries(numbers).map(([column, heading]) => ({
    ...plainField(column, heading),
    kind,
    unit,
  }));
  return {
    name,
    label,
    help: "",
    required: true,
    part: null,
    columns: [plainField("name", "Name"), ...columns],
  };
}

/** Lets the workbench show an LP or MILP file as a planner with nothing to edit. */
const MODEL_DESCRIPTION: Description = {
  name: "linear",
  title: "LP or MILP",
  question: "",
  summary: "",
  sense: "minimise",
  objective: { name: "objective", label: "Objective", unit: { quantity: "plain", suffix: "" } },
  other_objectives: [],
  settings: [],
  tables: [],
  results: [
    resultTable("variables", "Variables", { value: "Value", reduced_cost: "Reduced cost" }),
    resultTable("constraints", "Constraints", { activity: "Activity", dual: "Dual" }),
  ],
  figures: [],
  methods: [{ name: "best", label: "Best", help: "Simplex and branch-and-cut.", baseline: false }],
  generator: { counts: "", min: 0, default: 0, max: 0 },
};

export function describePlan(descriptions: Description[], plan: Plan | undefined): Description {
  const description = descriptions.find(({ name }) => name === plan?.planner);
  return description && plan ? asInPlan(description, plan) : MODEL_DESCRIPTION;
}
