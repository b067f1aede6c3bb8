import { useState } from "preact/hooks";
import type { Entry } from "../store/archive.ts";
import { DiskArchive } from "../store/disk-archive.ts";
import { useStore } from "../views/hooks.ts";
import { RemoveButton } from "../views/RemoveButton.tsx";
import { useAnswer } from "../views/studies/use-answer.ts";

const FIRST_SHOWN = 3;
const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const EXACTLY_WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "medium" });

/** The projects that this browser keeps. */
export function RecentWork() {
  const { autosave } = useStore();
  const [removed, setRemoved] = useState<string[]>([]);
  const [showsAll, setShowsAll] = useState(false);
  const entries =
    useAnswer(() => autosave.list(), []).value?.filter(({ key }) => !removed.includes(key)) ?? [];
  if (entries.length === 0) return null;
  const remove = (key: string) =>
    void autosave.remove(key).then((isGone) => isGone && setRemoved([...removed, key]));
  const isExposed = autosave.archive instanceof DiskArchive;
  const where = entries.every(({ isInTab }) => isInTab)
    ? "kept in this tab only"
    : `kept in this browser${isExposed ? ", where other local pages can read it" : ""}`;
  return (
    <section class="recent" aria-label="Your work">
      <h2>
        Your work <small>{where}</small>
      </h2>
      <ul>
        {entries.slice(0, showsAll ? undefined : FIRST_SHOWN).map((entry) => (
          <Work
            key={entry.key}
            entry={entry}
            hasNamesake={entries.some((other) => other !== entry && other.title === entry.title)}
            onRemove={() => remove(entry.key)}
          />
        ))}
      </ul>
      {!showsAll && entries.length > FIRST_SHOWN && (
        <button type="button" class="link" onClick={() => setShowsAll(true)}>
          Show all {entries.length}
        </button>
      )}
    </section>
  );
}

interface WorkProps {
  entry: Entry;
  /** Another has the same title, so it says more of itself. */
  hasNamesake: boolean;
  onRemove: () => void;
}

function Work({ entry, hasNamesake, onRemove }: WorkProps) {
  const store = useStore();
  const title = entry.title || "Untitled plan";
  const planner = store.descriptions.find(({ name }) => name === entry.planner)?.title;
  const about = [
    planner,
    entry.scenarios > 1 && `${entry.scenarios} scenarios`,
    (hasNamesake ? EXACTLY_WHEN : WHEN).format(entry.savedAt),
    entry.isInTab && "this tab only",
    hasNamesake && entry.key === store.autosave.key.value && "open now",
  ];
  return (
    <li>
      <button type="button" class="work-entry" onClick={() => void store.autosave.resume(entry.key)}>
        <span>{title}</span>
        <small>{about.filter(Boolean).join(" · ")}</small>
        {hasNamesake && entry.isFork && <small>The copy of a second tab</small>}
        {hasNamesake && entry.lastEdit && <small>Last edit: {entry.lastEdit}</small>}
        {hasNamesake && !entry.isEdited && <small>Not edited</small>}
      </button>
      <RemoveButton name={title} onRemove={onRemove} />
    </li>
  );
}
