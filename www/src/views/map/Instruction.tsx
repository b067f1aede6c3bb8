import { useStore } from "../hooks.ts";
import { instructionFor } from "./editing.ts";

/** What a click on the map does just now, if it does more than select. */
export function Instruction() {
  const store = useStore();
  const { tool, panel } = store.viewState;
  return (
    <p class="map-instruction" aria-live="polite">
      {tool.value ? instructionFor(store, tool.value) : "Click what is there today."}
      {tool.value && (
        <button type="button" class="link" onClick={() => (tool.value = undefined)}>
          {tool.value.kind === "settle" ? "Leave it in the middle" : "Cancel"}
        </button>
      )}
      {!tool.value && panel.value !== "today" && (
        <button type="button" class="link" onClick={() => (panel.value = "today")}>
          Back to the drawing
        </button>
      )}
    </p>
  );
}
