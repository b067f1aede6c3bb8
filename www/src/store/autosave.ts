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
export type Kept = Pick<
  Entry,
  "key" | "revision" | "active" | "isEdited" | "lastEdit" | "isFork" | "isInTab"
>;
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
  /** The browser no longer has it. Only an edit, or the user's word, stores it again. */
  isRemoved?: boolean;
}

export class Autosave {
  readonly state = signal<"saved" | "saving" | { failure: string }>("saved");
  /** The key of the open project, for the page's history. */
  readonly key = computed(() => this.openSlot?.key);
  /** The open project is no longer among those that the browser keeps. */
  readonly isRemoved = computed(() => this.openSlot?.isRemoved ?? false);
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
    // Who removes a project and leaves from the start page means to lose it.
    const inUse = this.store.screen.value === "start" ? undefined : this.openSlot;
    const isAtRisk = (slot: Slot) =>
      this.waiting.has(slot) || (slot.isEdited && (slot.isRemoved ? slot === inUse : isTabOnly));
    return [...this.slots.value.values()].some(
      (slot) => isAtRisk(slot) && !isSame(slot.latest, slot.filed ?? []),
    );
  }

  private get openSlot(): Slot | undefined {
    return this.slots.value.get(this.store.scenario.value?.opening ?? "");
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
    await this.flush();
    await this.store.attempt("It could not be removed.", async () => this.archive?.remove(key));
    await this.lookForRemovals();
    return this.store.notice.value === undefined;
  }

  /** In turn with the writes, so that one which is on its way does not count as missing. */
  lookForRemovals(): Promise<void> {
    return (this.writing = this.writing.then(() => this.markRemovals()));
  }

  /** Stores the open project again, after it was removed. */
  keepAgain(): void {
    const [slot, workspace] = [this.openSlot, this.store.history.current.value];
    if (!slot || !workspace) return;
    this.amend(slot, { isRemoved: false, written: [] });
    this.schedule(slot, workspace, this.contentsOf(workspace));
  }

  /** Writes what is waiting without the usual pause. */
  flush(): Promise<void> {
    clearTimeout(this.timer);
    return (this.writing = this.writing.then(() => this.writeWaiting()));
  }

  private contentsOf({ documents, active }: Workspace): unknown[] {
    const results = documents.map((document) => this.store.solver.resultCache.resultToSave(document));
    return [
      active,
      ...documents,
      ...results.flatMap((result) => [result?.plan_digest, result?.objective, result?.bound, result?.method]),
    ];
  }

  private schedule(slot: Slot, workspace: Workspace, contents: unknown[]): void {
    const isEdit = !isSame(workspace.documents, slot.latest);
    if (isSame(contents, slot.written) || (slot.isRemoved && !isEdit)) return;
    if (slot.isRemoved) this.amend(slot, { isRemoved: false });
    if (isEdit)
      slot.lastEdit = isSame(workspace.documents, slot.first)
        ? undefined
        : this.store.history.undoLabel.value;
    slot.written = contents;
    slot.latest = workspace.documents;
    const tookLong = (document: Document) =>
      (this.store.solver.resultCache.resultToSave(document)?.seconds ?? 0) > SECONDS_WORTH_KEEPING;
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
    const text = this.store.scenarios.toJson(scenarios, active);
    const about = {
      savedAt: Date.now(),
      title: plan.title ?? "",
      planner: plan.planner,
      scenarios: scenarios.length,
      active,
      isEdited: slot.isEdited,
      lastEdit: slot.lastEdit,
    };
    while (
      !(await this.archive.write(
        { ...about, key: slot.key, revision: slot.revision + 1, isFork: slot.isFork },
        text,
      ))
    ) {
      this.amend(slot, { key: newOpening(), revision: 0, isFork: true });
      const told =
        "Another tab has changed this project too. This tab now keeps a copy of its own, and the start page lists both.";
      this.store.notice.value = { tone: "info", text: told };
    }
    if (++slot.revision > 1) return;
    await this.archive.prune();
    await this.markRemovals();
  }

  private async markRemovals(): Promise<void> {
    const stored = [...this.slots.value.values()].filter((slot) => slot.revision > 0 && !slot.isRemoved);
    const entries = stored.length > 0 ? await this.archive?.list().catch(() => undefined) : undefined;
    for (const slot of stored)
      if (entries?.every(({ key }) => key !== slot.key) && !this.waiting.has(slot))
        this.amend(slot, { isRemoved: true, filed: undefined });
  }

  /** For a change that the views must see. */
  private amend(slot: Slot, change: Partial<Slot>): void {
    Object.assign(slot, change);
    this.slots.value = new Map(this.slots.value);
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
