// The archive of a page that was opened from disk. All local pages share the browser's store there, and can read it.
// So work stays in the tab unless the user chooses otherwise, and what was stored before still opens.
import { signal } from "@preact/signals";
import type { Json } from "../engine/protocol.ts";
import { Archive, type Entry, latestFirst } from "./archive.ts";
import { newOpening } from "./document.ts";
import type { TabArchive } from "./tab-archive.ts";

/** In local storage, while the user has chosen the browser's store. */
const CHOICE = "trunkline:keeps-work";

export class DiskArchive extends Archive {
  readonly isTabOnly = signal(!hasChosenStore());
  private readonly tab: TabArchive;

  constructor(tab: TabArchive) {
    super();
    this.tab = tab;
  }

  /** Choosing the browser's store moves the tab's work there. */
  async choose(isTabOnly: boolean): Promise<void> {
    if (isTabOnly) {
      localStorage.removeItem(CHOICE);
    } else {
      for (const { entry, text, base } of await this.tab.all()) {
        if (!(await super.write(entry, text, base))) await super.write({ ...entry, key: newOpening() }, text);
        this.tab.remove(entry.key);
      }
      localStorage.setItem(CHOICE, "true");
    }
    this.isTabOnly.value = isTabOnly;
  }

  override async list(): Promise<Entry[]> {
    const own = await this.tabEntries().catch(() => []);
    const stored = await super.list().catch(() => []);
    return latestFirst([...own, ...stored.filter(({ key }) => !own.some((entry) => entry.key === key))]);
  }

  override async read(key: string): Promise<{ entry: Entry; text: Json }> {
    const own = await this.tab.read(key).catch(() => undefined);
    return own ? { ...own, entry: { ...own.entry, isInTab: true } } : super.read(key);
  }

  override async write(entry: Entry, text: Json): Promise<boolean> {
    const own = this.isTabOnly.value ? await this.tab.read(entry.key) : undefined;
    if (!this.isTabOnly.value) {
      const isWritten = await super.write(entry, text);
      if (isWritten) this.tab.remove(entry.key);
      return isWritten;
    }
    await this.tab.write({ entry, text, base: own?.base ?? entry.revision - 1 });
    return true;
  }

  override async remove(key: string): Promise<void> {
    this.tab.remove(key);
    if ((await super.list().catch(() => [])).some((entry) => entry.key === key)) await super.remove(key);
  }

  private async tabEntries(): Promise<Entry[]> {
    return (await this.tab.all()).map(({ entry }) => ({ ...entry, isInTab: true }));
  }
}

function hasChosenStore(): boolean {
  try {
    return localStorage.getItem(CHOICE) !== null;
  } catch {
    return false;
  }
}
