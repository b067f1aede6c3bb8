// Projects that last as long as their tab, in its session storage.
// Another local page that is opened in the same tab can read that too, so they are encrypted.
import type { Json } from "../engine/protocol.ts";
import type { Entry } from "./archive.ts";
import { convert, fromBase64, toBase64 } from "./packing.ts";

const PREFIX = "trunkline:";
const CIPHER = "AES-GCM";
const SECRET_BYTES = 16;
const NONCE_BYTES = 12;

export interface TabRecord {
  entry: Entry;
  text: Json;
  /** The revision in the browser's lasting store that it began as, or 0. */
  base: number;
}

export function newSecret(): string {
  return toBase64(crypto.getRandomValues(new Uint8Array(SECRET_BYTES)));
}

export class TabArchive {
  private readonly secret: string;

  constructor(secret: string) {
    this.secret = secret;
  }

  async all(): Promise<TabRecord[]> {
    const names = Object.keys(sessionStorage).filter((name) => name.startsWith(PREFIX));
    const records = await Promise.all(names.map((name) => this.read(name.slice(PREFIX.length))));
    return records.filter((record) => record !== undefined);
  }

  /** Undefined also for what an earlier visit in this tab wrote, under another secret. */
  async read(key: string): Promise<TabRecord | undefined> {
    const stored = sessionStorage.getItem(PREFIX + key);
    if (stored === null) return undefined;
    const bytes = fromBase64(stored);
    const packed = await crypto.subtle
      .decrypt({ name: CIPHER, iv: bytes.slice(0, NONCE_BYTES) }, await this.key(), bytes.slice(NONCE_BYTES))
      .catch(() => undefined);
    if (!packed) return undefined;
    return JSON.parse(await (await convert(packed, new DecompressionStream("deflate"))).text()) as TabRecord;
  }

  async write(record: TabRecord): Promise<void> {
    const packed = await convert(JSON.stringify(record), new CompressionStream("deflate"));
    const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
    const sealed = await crypto.subtle.encrypt(
      { name: CIPHER, iv },
      await this.key(),
      await packed.arrayBuffer(),
    );
    // The nonce is a multiple of three bytes, so the two parts read as one.
    sessionStorage.setItem(PREFIX + record.entry.key, toBase64(iv) + toBase64(new Uint8Array(sealed)));
  }

  remove(key: string): void {
    sessionStorage.removeItem(PREFIX + key);
  }

  private key(): Promise<CryptoKey> {
    return crypto.subtle.importKey("raw", fromBase64(this.secret), CIPHER, false, ["encrypt", "decrypt"]);
  }
}
