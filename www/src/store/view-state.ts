// What the views agree to show. None of it is part of the plan, so none of it is saved or undone.
import { signal } from "@preact/signals";
import type { Change, Failure, View } from "../engine/core-types.ts";
import type { RowNames } from "../engine/studies.ts";
import type { Selection } from "./document.ts";

export type Panel = "result" | "today" | "compare" | "sweep" | "failures" | "business";

/** What a click on the map does, other than select. */
export type Tool =
  | { kind: "place"; table: string }
  | { kind: "link"; from: number | undefined }
  /** Moves a node that the import placed, such as an exchange, together with its one link. */
  | { kind: "settle"; table: string; row: number; name: string }
  /** Pins a row to the links that are clicked. */
  | { kind: "path"; of: Selection; links: number[] };

/** What the map shows over a faded design. */
export type Overlay =
  | { kind: "changes"; changes: Change[] }
  /** Where the planner knows the loads after it, `view` has them, and takes the design's place. */
  | { kind: "failure"; failure: Failure; view?: View | undefined };

export class ViewState {
  readonly panel = signal<Panel>("result");
  readonly tool = signal<Tool | undefined>(undefined);
  readonly overlay = signal<Overlay | undefined>(undefined);
  /** The links that serve the selected row, such as a home's fibre path. */
  readonly servingPath = signal<RowNames | undefined>(undefined);
  /** The scenario that the open one is compared with. */
  readonly rival = signal<symbol | undefined>(undefined);
  /** The tab of the tables, such as "plan sites". */
  readonly table = signal<string | undefined>(undefined);
  readonly theme = signal<"system" | "light" | "dark">("system");
  /** The names of the only settings that are shown, where an embedding page has chosen some. */
  readonly offered = signal<string[] | undefined>(undefined);
  /** Larger type, and more room for the map. */
  readonly projecting = signal(false);

  /** Drops a tool that holds rows of a plan that is no longer open. */
  dropTool(): void {
    const tool = this.tool.peek();
    if (tool?.kind === "link") this.tool.value = { kind: "link", from: undefined };
    else if (tool?.kind === "path" || tool?.kind === "settle") this.tool.value = undefined;
  }

  reset(): void {
    this.panel.value = "result";
    this.offered.value = undefined;
    this.tool.value = this.overlay.value = this.rival.value = this.table.value = undefined;
  }
}
