// Projects that the browser keeps, in IndexedDB. This is a stored format: see docs/files.md.
import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import type { Json } from "../engine/protocol.ts";

const DATABASE = { name: "trunkline", version: 1 };
/** Of the examples and files that were only looked at. What was edited stays until the user removes it. */
const UNTOUCHED_KEPT = 8;

/** What the start page lists. */
export interface Entry {
  key: string;
  /** Counts the writes. A tab only writes over the revision that it knows. */
  revision: number;
  savedAt: number;
  title: string;
  planner: string;
  scenarios: number;
  /** The scenario that was open. */
  active: number;
  isEdited: boolean;
  /** The last edit, as Undo names it. */
  lastEdit?: string | undefined;
  /** It parted from another entry, which a second tab had changed. */
  isFork?: boolean | undefined;
  /** It goes when the tab closes. This is not stored. */
  isInTab?: boolean;
}

export function latestFirst(entries: Entry[]): Entry[] {
  return entries.toSorted((a, b) => b.savedAt - a.savedAt);
}

interface Schema extends DBSchema {
  entries: { key: string; value: Entry };
  /** The JSON of project files, which has its own version. */
  projects: { key: string; value: Json };
}

export class Archive {
  private connection: Promise<IDBPDatabase<Schema>> | undefined;
  private hasAskedToPersist = false;

  /** The latest first. */
  async list(): Promise<Entry[]> {
    return latestFirst(await (await this.connect()).getAll("entries"));
  }

  async read(key: string): Promise<{ entry: Entry; text: Json }> {
    const transaction = (await this.connect()).transaction(["entries", "projects"]);
    const [entry, text] = await Promise.all([
      transaction.objectStore("entries").get(key),
      transaction.objectStore("projects").get(key),
    ]);
    if (!entry || text === undefined) throw new Error("This browser no longer has it.");
    return { entry, text };
  }

  /** Resolves with false, and writes nothing, if another tab has written since the revision `known`. */
  async write(entry: Entry, text: Json, known = entry.revision - 1): Promise<boolean> {
    if (entry.isEdited) this.askToPersist();
    const transaction = (await this.connect()).transaction(["entries", "projects"], "readwrite");
    const [entries, projects] = [transaction.objectStore("entries"), transaction.objectStore("projects")];
    const writing = async () => {
      const stored = await entries.get(entry.key);
      if (stored && stored.revision !== known) return false;
      await Promise.all([entries.put(entry), projects.put(text, entry.key)]);
      return true;
    };
    const [written] = await Promise.all([writing(), transaction.done]);
    return written;
  }

  async remove(key: string): Promise<void> {
    const transaction = (await this.connect()).transaction(["entries", "projects"], "readwrite");
    await Promise.all([
      transaction.objectStore("entries").delete(key),
      transaction.objectStore("projects").delete(key),
      transaction.done,
    ]);
  }

  async prune(): Promise<void> {
    const untouched = (await this.list()).filter(({ isEdited }) => !isEdited);
    for (const { key } of untouched.slice(UNTOUCHED_KEPT)) await this.remove(key);
  }

  /** Or the browser may clear the store when its disk fills. Some ask the user, so it waits for work to keep. */
  private askToPersist(): void {
    if (this.hasAskedToPersist) return;
    this.hasAskedToPersist = true;
    // Plain HTTP has no such request.
    new Promise((resolve) => resolve(navigator.storage.persist())).catch(() => undefined);
  }

  /** Blocked storage throws at once, so this is asynchronous. A connection that fails or is closed is made anew. */
  private async connect(): Promise<IDBPDatabase<Schema>> {
    const forget = () => (this.connection = undefined);
    this.connection ??= openDB<Schema>(DATABASE.name, DATABASE.version, {
      upgrade(database) {
        database.createObjectStore("entries", { keyPath: "key" });
        database.createObjectStore("projects");
      },
      // A newer Trunkline in another tab must be able to upgrade the store.
      blocking: (_old, _new, { target }) => {
        (target as IDBDatabase).close();
        forget();
      },
      terminated: forget,
    });
    this.connection.catch(forget);
    return this.connection;
  }
}
