// Whether the browser can run Trunkline. It uses nothing newer than ES2015, so that an old browser can run it.

/** A module with one function, which returns a SIMD vector. */
const SIMD_MODULE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11,
];

type Need = [name: string, isMet: () => boolean];

const ENGINE_NEEDS: Need[] = [
  ["WebAssembly with SIMD", () => WebAssembly.validate(new Uint8Array(SIMD_MODULE))],
  ["the JavaScript of 2023", () => "toReversed" in Array.prototype],
  ["workers", () => typeof Worker === "function"],
];
const PAGE_NEEDS: Need[] = [
  ["compression streams", () => typeof DecompressionStream === "function"],
  ["constructed style sheets", () => "replaceSync" in CSSStyleSheet.prototype],
  ["container queries", () => CSS.supports("container-type", "size")],
];

/** Why the package cannot solve here, if it cannot. */
export function engineFault(): string | undefined {
  return faultAmong(ENGINE_NEEDS);
}

/** The same for the page and the element. */
export function pageFault(): string | undefined {
  return faultAmong(ENGINE_NEEDS.concat(PAGE_NEEDS));
}

function faultAmong(needs: Need[]): string | undefined {
  const isLacking = ([, isMet]: Need) => {
    try {
      return !isMet();
    } catch {
      return true;
    }
  };
  const lacking = needs.filter(isLacking).map(([name]) => name);
  if (lacking.length === 0) return undefined;
  return `This browser is too old for Trunkline, or has something turned off. It lacks ${lacking.join(", ")}. Use a current Chrome, Edge or Firefox.`;
}
