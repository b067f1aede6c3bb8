// Texts that last as long as their tab, in its session storage.
// Another local page that is opened in the same tab can read that too, so they are encrypted.
import { convert, fromBase64, toBase64 } from "./packing.ts";

const CIPHER = "AES-GCM";
const SECRET_BYTES = 16;
const NONCE_BYTES = 12;

export function newSecret(): string {
  return toBase64(crypto.getRandomValues(new Uint8Array(SECRET_BYTES)));
}

export class TabStorage {
  private readonly secret: string;

  constructor(secret: string) {
    this.secret = secret;
  }

  names(): string[] {
    return Object.keys(sessionStorage);
  }

  /** Undefined also for what an earlier visit in this tab wrote, under another secret. */
  async read(name: string): Promise<string | undefined> {
    const stored = sessionStorage.getItem(name);
    if (stored === null) return undefined;
    const bytes = fromBase64(stored);
    const packed = await crypto.subtle
      .decrypt({ name: CIPHER, iv: bytes.slice(0, NONCE_BYTES) }, await this.key(), bytes.slice(NONCE_BYTES))
      .catch(() => undefined);
    return packed && (await convert(packed, new DecompressionStream("deflate"))).text();
  }

  async write(name: string, text: string): Promise<void> {
    const packed = await convert(text, new CompressionStream("deflate"));
    const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
    const sealed = await crypto.subtle.encrypt(
      { name: CIPHER, iv },
      await this.key(),
      await packed.arrayBuffer(),
    );
    // The nonce is a multiple of three bytes, so the two parts read as one.
    sessionStorage.setItem(name, toBase64(iv) + toBase64(new Uint8Array(sealed)));
  }

  remove(name: string): void {
    sessionStorage.removeItem(name);
  }

  private key(): Promise<CryptoKey> {
    return crypto.subtle.importKey("raw", fromBase64(this.secret), CIPHER, false, ["encrypt", "decrypt"]);
  }
}
