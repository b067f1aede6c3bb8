// Compression, and bytes as URL-safe base 64.

export function convert(content: BlobPart, through: CompressionStream | DecompressionStream): Promise<Blob> {
  return new Response(new Blob([content]).stream().pipeThrough(through)).blob();
}

export function toBase64(bytes: Uint8Array): string {
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (letter) =>
    letter.charCodeAt(0),
  );
}
