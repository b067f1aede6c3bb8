// The models that a student has typed in the playground. This is a stored format: see docs/files.md.
import { signal } from "@preact/signals";
import { TabStorage } from "./tab-storage.ts";

const PREFIX = "trunkline-model:";

export interface Draft {
  key: string;
  /** The path of the model that its playground starts with. */
  playground: string;
  /** Counts the drafts of that playground. */
  number: number;
  savedAt: number;
  text: string;
}

type TextStorage = Pick<TabStorage, "names" | "read" | "write" | "remove">;

/** Blocked storage throws at a mere look, so it is only touched when it is used. */
export const BROWSER_STORAGE: TextStorage = {
  names: () => Object.keys(localStorage),
  read: (name) => Promise.resolve(localStorage.getItem(name) ?? undefined),
  write: (name, text) => {
    localStorage.setItem(name, text);
    return Promise.resolve();
  },
  remove: (name) => localStorage.removeItem(name),
};

/** Each draft is stored by itself, so that two tabs do not write over each other's. */
export class Drafts {
  readonly all = signal<Draft[]>([]);
  /** The keys of those that the storage would not take. */
  readonly refused = signal<string[]>([]);
  /** How long they last: beyond the tab, with it, or until the page is left. */
  readonly keptIn: "browser" | "tab" | "page";

  private readonly storage: TextStorage | undefined;
  private loading: Promise<void> | undefined;
  private writing = Promise.resolve();

  constructor(storage?: TextStorage) {
    this.storage = storage;
    this.keptIn = storage instanceof TabStorage ? "tab" : storage ? "browser" : "page";
  }

  /** Storage that is blocked has none. The first write says so. */
  load(): Promise<void> {
    return (this.loading ??= this.readAll().catch(() => undefined));
  }

  put(draft: Draft): void {
    this.all.value = [...this.all.value.filter(({ key }) => key !== draft.key), draft];
    this.store(draft.key);
  }

  remove(key: string): void {
    this.all.value = this.all.value.filter((draft) => draft.key !== key);
    this.store(key);
  }

  private async readAll(): Promise<void> {
    for (const name of this.storage?.names().filter((name) => name.startsWith(PREFIX)) ?? []) {
      const text = await this.storage?.read(name);
      if (text !== undefined) this.all.value = [...this.all.value, JSON.parse(text) as Draft];
    }
  }

  /** In turn, so that the last change is the one that stays. */
  private store(key: string): void {
    const write = async () => {
      const draft = this.all.value.find((draft) => draft.key === key);
      if (draft) await this.storage?.write(PREFIX + key, JSON.stringify(draft));
      else this.storage?.remove(PREFIX + key);
    };
    const others = () => this.refused.value.filter((other) => other !== key);
    this.writing = this.writing.then(write).then(
      () => void (this.refused.value = others()),
      () => void (this.refused.value = [...others(), key]),
    );
  }
}
