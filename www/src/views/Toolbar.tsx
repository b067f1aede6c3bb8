import { plainField } from "../store/document.ts";
import { cellText } from "../store/rows.ts";
import type { Store } from "../store/store.ts";
import { ExportMenu } from "./ExportMenu.tsx";
import { FieldInput } from "./FieldInput.tsx";
import { fileName, saveFile, toFileJson } from "./files.ts";
import { useStore } from "./hooks.ts";
import { Icon, IconButton } from "./Icon.tsx";
import { OpenButton } from "./OpenButton.tsx";

const TIME_LIMITS = { "2 s": 2, "10 s": 10, "30 s": 30, "2 min": 120, "10 min": 600 };
const TITLE = { ...plainField("title", "Title"), default: "Untitled plan" };

/** Every scenario, with its present design and its result. */
export function saveProject(store: Store): void {
  void store.typing.then(() => writeProject(store));
}

function writeProject(store: Store): void {
  const plan = store.scenarios.all.value[0]?.plan;
  if (!plan) return;
  saveFile(
    fileName(plan.title ?? "", ".json"),
    toFileJson(JSON.parse(store.scenarios.toJson()) as object),
    "application/json",
  );
  store.autosave.markFiled();
}

export function Toolbar() {
  const store = useStore();
  const { history } = store;
  const [document, undoing, redoing] = [
    store.document.value,
    store.marking.canUndo.value ? "the last mark" : history.undoLabel.value,
    history.redoLabel.value,
  ];
  return (
    <div class="toolbar">
      <button
        type="button"
        class="brand"
        title="All planners and examples"
        aria-label="Trunkline: start page"
        onClick={() => (store.screen.value = "start")}
      >
        <Icon name="logo" /> <span>Trunkline</span>
      </button>
      <div class="title">
        {document?.kind === "plan" ? (
          <FieldInput
            field={TITLE}
            cell={document.plan.title ?? null}
            onCommit={(title) => store.scenarios.setTitle(cellText(title))}
          />
        ) : (
          <span>{document?.source.name}</span>
        )}
      </div>
      <div class="cluster">
        <IconButton
          icon="undo"
          label={`Undo ${undoing ?? ""}`.trim()}
          disabled={!undoing}
          onClick={() => store.undo()}
        />
        <IconButton
          icon="redo"
          label={`Redo ${redoing ?? ""}`.trim()}
          disabled={!redoing}
          onClick={() => history.move(1)}
        />
        <OpenButton label="Open" />
        <button
          type="button"
          aria-label="Save"
          title="Save every scenario and its result in one file"
          disabled={document?.kind !== "plan"}
          onClick={() => saveProject(store)}
        >
          <Icon name="save" /> <span>Save</span>
        </button>
        <ExportMenu />
      </div>
      <SolveControls />
    </div>
  );
}

function SolveControls() {
  const store = useStore();
  const [{ methods }, settings] = [store.description.value, store.solveSettings.value];
  return (
    <div class="cluster solve-controls">
      <select
        aria-label="Method"
        title={methods.find(({ name }) => name === settings.method)?.help}
        value={settings.method}
        onChange={({ currentTarget }) =>
          (store.solveSettings.value = { ...settings, method: currentTarget.value })
        }
      >
        {methods.map(({ name, label, help }) => (
          <option key={name} value={name} title={help}>
            {label}
          </option>
        ))}
      </select>
      <select
        aria-label="Time limit"
        value={settings.timeLimit}
        onChange={({ currentTarget }) =>
          (store.solveSettings.value = { ...settings, timeLimit: Number(currentTarget.value) })
        }
      >
        {Object.entries(TIME_LIMITS).map(([label, seconds]) => (
          <option key={label} value={seconds}>
            Up to {label}
          </option>
        ))}
      </select>
      <SolveButton />{" "}
    </div>
  );
}

export function SolveButton() {
  const store = useStore();
  const phase = store.solver.solution.value?.phase ?? "done";
  return (
    <button
      type="button"
      class={phase === "done" ? "primary" : "primary stop"}
      onClick={({ detail: clicks }) => {
        // The second click of a double click would undo the first.
        if (clicks > 1) return;
        if (phase === "done") void store.solve();
        else store.solver.stop();
      }}
    >
      <Icon name={phase === "done" ? "play" : "stop"} /> {phase === "done" ? "Solve" : "Stop"}
    </button>
  );
}
