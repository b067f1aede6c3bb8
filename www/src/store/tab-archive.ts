// Projects that last as long as their tab.
import type { Json } from "../engine/protocol.ts";
import type { Entry } from "./archive.ts";
import type { TabStorage } from "./tab-storage.ts";

const PREFIX = "trunkline:";

export interface TabRecord {
  entry: Entry;
  text: Json;
  /** The revision in the browser's lasting store that it began as, or 0. */
  base: number;
}

export class TabArchive {
  private readonly storage: TabStorage;

  constructor(storage: TabStorage) {
    this.storage = storage;
  }

  async all(): Promise<TabRecord[]> {
    const names = this.storage.names().filter((name) => name.startsWith(PREFIX));
    const records = await Promise.all(names.map((name) => this.read(name.slice(PREFIX.length))));
    return records.filter((record) => record !== undefined);
  }

  async read(key: string): Promise<TabRecord | undefined> {
    const text = await this.storage.read(PREFIX + key);
    return text === undefined ? undefined : (JSON.parse(text) as TabRecord);
  }

  write(record: TabRecord): Promise<void> {
    return this.storage.write(PREFIX + record.entry.key, JSON.stringify(record));
  }

  remove(key: string): void {
    this.storage.remove(PREFIX + key);
  }
}
