// A plan and its design in the fragment of a link, which a browser sends to no server. This is a stored format.
import type { Description, Outcome } from "../engine/core-types.ts";
import type { Json } from "../engine/protocol.ts";
import { toJson } from "../engine/source.ts";
import type { PlanDocument } from "./document.ts";
import { convert, fromBase64, toBase64 } from "./packing.ts";
import { decisionsIn } from "./decisions.ts";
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
  const scenario = { name, plan, present: present && { tables: decisionsIn(present, description) }, result };
  const packed = await convert(
    toJson({ trunkline: FORMAT_VERSION, scenarios: [scenario] }),
    new CompressionStream("deflate"),
  );
  return `#plan${LINK_VERSION}=${toBase64(new Uint8Array(await packed.arrayBuffer()))}`;
}

/** The JSON of a project file. */
export async function fromFragment(fragment: string): Promise<Json> {
  const [, version, base64 = ""] = FRAGMENT.exec(fragment) ?? [];
  if (Number(version) > LINK_VERSION)
    throw new Error(`It has link version ${version ?? ""}, from a newer Trunkline.`);
  try {
    // The limit also bounds what the text can unpack to.
    if (fragment.length > LONGEST_FRAGMENT) throw new RangeError();
    return await (await convert(fromBase64(base64), new DecompressionStream("deflate"))).text();
  } catch (error) {
    throw new Error(
      "It is damaged, or was cut short on its way. Ask for it again, or for the project file.",
      { cause: error },
    );
  }
}
