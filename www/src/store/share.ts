// A plan and its design in the fragment of a link, which a browser sends to no server. This is a stored format.
import type { Description, Outcome } from "../engine/core-types.ts";
import type { Json } from "../engine/protocol.ts";
import { toJson } from "../engine/source.ts";
import type { PlanDocument } from "./document.ts";
import { decisionsIn } from "./present.ts";
import { FORMAT_VERSION } from "./scenarios.ts";

const LINK_VERSION = 1;
const FRAGMENT = /^#plan(\d+)=(.*)$/s;
/** Every browser takes a link of this length. */
export const LONGEST_FRAGMENT = 64_000;

export function isShareLink(fragment: string): boolean {
  return FRAGMENT.test(fragment);
}

/** Only the design's decisions travel, so whoever opens the link sees no price or proof but their own. */
export async function toFragment(
  { name, plan, present }: Pick<PlanDocument, "name" | "plan" | "present">,
  design: Outcome | undefined,
  description: Description,
): Promise<string> {
  const result = design && { tables: decisionsIn(design.tables, description) };
  const scenario = { name, plan, present: present && { tables: present }, result };
  const packed = await convert(
    toJson({ trunkline: FORMAT_VERSION, scenarios: [scenario] }),
    new CompressionStream("deflate"),
  );
  const base64 = btoa(
    Array.from(new Uint8Array(await packed.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""),
  );
  return `#plan${LINK_VERSION}=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** The JSON of a project file. */
export async function fromFragment(fragment: string): Promise<Json> {
  const [, version, base64 = ""] = FRAGMENT.exec(fragment) ?? [];
  if (Number(version) > LINK_VERSION)
    throw new Error(`It has link version ${version ?? ""}, from a newer Trunkline.`);
  try {
    // The limit also bounds what the text can unpack to.
    if (fragment.length > LONGEST_FRAGMENT) throw new RangeError();
    const bytes = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (letter) =>
      letter.charCodeAt(0),
    );
    return await (await convert(bytes, new DecompressionStream("deflate"))).text();
  } catch (error) {
    throw new Error(
      "It is damaged, or was cut short on its way. Ask for it again, or for the project file.",
      { cause: error },
    );
  }
}

function convert(content: BlobPart, through: CompressionStream | DecompressionStream): Promise<Blob> {
  return new Response(new Blob([content]).stream().pipeThrough(through)).blob();
}
