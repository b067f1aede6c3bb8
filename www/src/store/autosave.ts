// Keeps the open project in the browser as it changes.
import { computed, effect, signal, untracked } from "@preact/signals";
import { messageOf } from "../engine/errors.ts";
import type { Archive, Entry } from "./archive.ts";
import { DiskArchive } from "./disk-archive.ts";
import { type Document, newOpening, type Workspace } from "./document.ts";
import type { Store } from "./store.ts";

const PAUSE_MILLISECONDS = 250;
/** A longer solve counts as work, like an edit. */
const SECONDS_WORTH_KEEPING = 5;

/** The entry that a project was resumed from. */
export type Kept = Pick<Entry, "key" | "revision" | "active" | "isEdited" | "isInTab">;
/** "copy" exists elsewhere too, as a file, an example or a link. "new" exists only here. */
export type Origin = Kept | "copy" | "new";

/** Where one opened project is kept. */
interface Slot extends Omit<Kept, "active"> {
  /** As it was opened. */
  first: Document[];
  latest: Document[];
  /** As the user last saved it to a file, or opened it from one. */
  filed: Document[] | undefined;
  /** The last thing written, or on its way. Results are compared by their digest, as they are priced anew on opening. */
  written: unknown[];
}

export class Autosave {
  readonly state = signal<"saved" | "saving" | { failure: string }>("saved");
  /** The key of the open project, for the page's history. */
  readonly key = computed(() => this.slots.value.get(this.store.scenario.value?.opening ?? "")?.key);
  readonly archive: Archive | undefined;

  private readonly store: Store;
  private readonly slots = signal<ReadonlyMap<string, Slot>>(new Map());
  private readonly waiting = new Map<Slot, Workspace>();
  private writing = Promise.resolve();
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(store: Store, archive: Archive | undefined) {
    this.store = store;
    this.archive = archive;
    effect(() => {
      const workspace = store.history.current.value;
      const slot = this.slots.peek().get(workspace?.documents[0]?.opening ?? "");
      const contents = workspace && this.contentsOf(workspace);
      if (archive && workspace && slot && contents) untracked(() => this.schedule(slot, workspace, contents));
    });
  }

  /** Leaving now would lose something. */
  get hasUnsavedChanges(): boolean {
    const isTabOnly = this.archive instanceof DiskArchive && this.archive.isTabOnly.value;
    const isAtRisk = (slot: Slot) => this.waiting.has(slot) || (isTabOnly && slot.isEdited);
    return [...this.slots.value.values()].some(
      (slot) => isAtRisk(slot) && !isSame(slot.latest, slot.filed ?? []),
    );
  }

  begin(opening: string, workspace: Workspace, origin: Origin): void {
    const { documents } = workspace;
    const slot: Slot =
      typeof origin === "object"
        ? {
            ...origin,
            first: documents,
            latest: documents,
            filed: origin.isInTab ? undefined : documents,
            written: this.contentsOf(workspace),
          }
        : {
            key: opening,
            revision: 0,
            isEdited: origin === "new",
            first: documents,
            latest: documents,
            filed: origin === "new" ? undefined : documents,
            written: [],
          };
    this.slots.value = new Map(this.slots.peek()).set(opening, slot);
  }

  markFiled(): void {
    const documents = this.store.history.current.value?.documents;
    const slot = this.slots.value.get(documents?.[0]?.opening ?? "");
    if (slot) slot.filed = documents;
  }

  /** Empty if storage is blocked. The first save says so. */
  async list(): Promise<Entry[]> {
    await this.flush();
    return (await this.archive?.list().catch(() => undefined)) ?? [];
  }

  async resume(key: string): Promise<void> {
    if (key === this.key.value) {
      this.store.screen.value = "work";
    } else if (this.archive) {
      const { archive } = this;
      await this.store.intake.openStored("Your work could not be brought back.", async () => {
        const { entry, text } = await archive.read(key);
        return { text, kept: entry };
      });
    }
  }

  /** Resolves with whether it is gone. */
  async remove(key: string): Promise<boolean> {
    await this.store.attempt("It could not be removed.", async () => this.archive?.remove(key));
    return this.store.notice.value === undefined;
  }

  /** Writes what is waiting without the usual pause. */
  flush(): Promise<void> {
    clearTimeout(this.timer);
    return (this.writing = this.writing.then(() => this.writeWaiting()));
  }

  private contentsOf({ documents, active }: Workspace): unknown[] {
    const results = documents.map((document) => this.store.solver.shelf.resultToSave(document));
    return [
      active,
      ...documents,
      ...results.flatMap((result) => [result?.plan_digest, result?.objective, result?.bound, result?.method]),
    ];
  }

  private schedule(slot: Slot, workspace: Workspace, contents: unknown[]): void {
    if (isSame(contents, slot.written)) return;
    slot.written = contents;
    slot.latest = workspace.documents;
    const tookLong = (document: Document) =>
      (this.store.solver.shelf.resultToSave(document)?.seconds ?? 0) > SECONDS_WORTH_KEEPING;
    slot.isEdited ||= !isSame(workspace.documents, slot.first) || workspace.documents.some(tookLong);
    this.waiting.set(slot, workspace);
    if (this.state.value === "saved") this.state.value = "saving";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.flush(), PAUSE_MILLISECONDS);
  }

  /** What cannot be written stays waiting, and is tried again with the next change. */
  private async writeWaiting(): Promise<void> {
    if (this.waiting.size === 0) return;
    try {
      for (const [slot, workspace] of [...this.waiting].reverse()) {
        const contents = slot.written;
        await this.write(slot, workspace);
        if (slot.written === contents) this.waiting.delete(slot);
      }
      if (this.waiting.size === 0) this.state.value = "saved";
    } catch (error) {
      this.state.value = { failure: describeFailure(error) };
    }
  }

  private async write(slot: Slot, { documents, active }: Workspace): Promise<void> {
    const scenarios = documents.filter((document) => document.kind === "plan");
    const plan = scenarios[active]?.plan;
    if (!plan || !this.archive) return;
    const text = this.store.scenarios.toJson(scenarios);
    const about = {
      savedAt: Date.now(),
      title: plan.title ?? "",
      planner: plan.planner,
      scenarios: scenarios.length,
      active,
    };
    while (
      !(await this.archive.write(
        { ...about, key: slot.key, revision: slot.revision + 1, isEdited: slot.isEdited },
        text,
      ))
    ) {
      Object.assign(slot, { key: newOpening(), revision: 0 });
      this.slots.value = new Map(this.slots.value);
      const told =
        "Another tab has changed this project too. This tab now keeps a copy of its own, and the start page lists both.";
      this.store.notice.value = { tone: "info", text: told };
    }
    if (++slot.revision === 1) await this.archive.prune();
  }
}

function describeFailure(error: unknown): string {
  const name = error instanceof DOMException && error.name;
  if (name === "QuotaExceededError") return "This browser's storage is full.";
  if (name === "VersionError")
    return "This browser's storage belongs to a newer Trunkline, and is left as it is.";
  return `This browser's storage is blocked (${messageOf(error)})`;
}

function isSame(some: unknown[], others: unknown[]): boolean {
  return some.length === others.length && some.every((item, index) => item === others[index]);
}
