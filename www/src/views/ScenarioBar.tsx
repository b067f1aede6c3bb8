import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { plainField } from "../store/document.ts";
import { cellText } from "../store/rows.ts";
import { OWN_STEPS } from "../store/store.ts";
import { FieldInput } from "./FieldInput.tsx";
import { useStore } from "./hooks.ts";
import { Icon, IconButton } from "./Icon.tsx";
import { Menu } from "./Menu.tsx";
import { ReportButtons } from "./report/ReportButtons.tsx";
import { revealTab } from "./reveal.ts";
import { KeptStatus, RemovalWarning } from "./Keeping.tsx";
import { EmbedButton, ShareButton } from "./Sharing.tsx";
import { saveProject } from "./Toolbar.tsx";

const NAME = plainField("name", "Name of the scenario");
const THEMES = { system: "Colours as the system", light: "Light", dark: "Dark" } as const;

export function ScenarioBar() {
  const { state } = useStore().autosave;
  return (
    <>
      <div class="scenario-bar">
        <ScenarioTabs />
        <KeptStatus />
        <div class="cluster">
          <ViewMenu />
          <StepsButton />
          <ShareButton />
          <EmbedButton />
          <ReportButtons />
        </div>
      </div>
      {typeof state.value === "object" && <StorageWarning cause={state.value.failure} />}
      <RemovalWarning />
    </>
  );
}

function ScenarioTabs() {
  const { scenarios } = useStore();
  const [all, active] = [scenarios.all.value, scenarios.active];
  const [renaming, setRenaming] = useState(false);
  const [bar, input] = [useRef<HTMLElement>(null), useRef<HTMLElement>(null)];
  const wasRenaming = useRef(false);
  useLayoutEffect(() => {
    if (input.current instanceof HTMLInputElement && renaming) input.current.select();
    else if (wasRenaming.current) bar.current?.querySelector<HTMLElement>("[aria-current=true]")?.focus();
    wasRenaming.current = renaming;
  }, [renaming]);
  useLayoutEffect(() => revealTab(bar.current?.querySelector("[aria-current=true]")), [active, renaming]);
  return (
    <nav ref={bar} class="scenarios" aria-label="Scenarios">
      <div class="scenario-tabs">
        {all.map(({ name, scenario }, index) =>
          renaming && index === active ? (
            <span
              key={scenario}
              onFocusOut={() => {
                wasRenaming.current = false;
                setRenaming(false);
              }}
              onKeyDown={({ key }) => setRenaming(key !== "Enter" && key !== "Escape")}
            >
              <FieldInput
                field={NAME}
                cell={name}
                inputRef={input}
                onCommit={(cell) => scenarios.rename(cellText(cell))}
              />
            </span>
          ) : (
            <button
              key={scenario}
              type="button"
              aria-current={index === active}
              onClick={() => scenarios.show(index)}
              onDblClick={() => setRenaming(true)}
            >
              {name}
            </button>
          ),
        )}
      </div>
      <button
        type="button"
        class="quiet"
        aria-label="Copy the scenario"
        title="Copy the scenario"
        onClick={() => {
          scenarios.copy();
          setRenaming(true);
        }}
      >
        <Icon name="copy" /> <span>Copy</span>
      </button>
      <IconButton icon="pencil" label="Rename the scenario" onClick={() => setRenaming(true)} />
      <IconButton
        icon="trash"
        label="Delete the scenario"
        disabled={all.length < 2}
        onClick={() => scenarios.remove()}
      />
    </nav>
  );
}

function ViewMenu() {
  const { viewState, solvesAgain } = useStore();
  const themes = Object.entries(THEMES).map(([theme, label]) => ({
    label,
    checked: viewState.theme.value === theme,
    act: () => (viewState.theme.value = theme as keyof typeof THEMES),
  }));
  const toggle = (label: string, about: string, state: typeof solvesAgain) => ({
    label,
    about,
    checked: state.value,
    act: () => (state.value = !state.value),
  });
  const items = [
    toggle("Projector", "Larger type, and more room for the map.", viewState.projecting),
    toggle("Solve after each edit", "For small plans, once they have been solved.", solvesAgain),
    ...themes,
  ];
  return (
    <Menu label="View" class="quiet" items={items}>
      <Icon name="view" /> <span>View</span>
    </Menu>
  );
}

function StepsButton() {
  const { screen } = useStore();
  return (
    <button
      type="button"
      class="quiet"
      aria-label="Steps"
      title="Watch the method work on this plan"
      onClick={() => (screen.value = { reading: OWN_STEPS })}
    >
      <Icon name="book" /> <span>Steps</span>
    </button>
  );
}

function StorageWarning({ cause }: { cause: string }) {
  const store = useStore();
  return (
    <p class="banner storage" role="alert">
      {cause} Your work will be lost when this tab closes.{" "}
      <button type="button" class="link" onClick={() => saveProject(store)}>
        Save it to a file
      </button>
    </p>
  );
}
