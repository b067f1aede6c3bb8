// The two ways to pass a plan on without a file: a link, and code for a page.
import { EMBED_SCRIPT, embedCode } from "./embed-code.ts";
import { contentsOf } from "../store/contents.ts";
import { LONGEST_FRAGMENT, toFragment } from "../store/share.ts";
import { formatNumber } from "./format.ts";
import { useWorkbench, type Workbench } from "./hooks.ts";
import { Icon } from "./Icon.tsx";

export function ShareButton() {
  const workbench = useWorkbench();
  return (
    <button
      type="button"
      class="quiet"
      aria-label="Share"
      title="Copy a link that holds the plan and its design"
      onClick={() => void workbench.store.attempt("No link could be made.", () => shareLink(workbench))}
    >
      <Icon name="link" /> <span>Share</span>
    </button>
  );
}

export function EmbedButton() {
  const workbench = useWorkbench();
  return (
    <button
      type="button"
      class="quiet"
      aria-label="Copy embed code"
      title="Copy embed code, which puts this plan in any web page"
      onClick={() => void shareCode(workbench)}
    >
      <Icon name="code" /> <span>Embed</span>
    </button>
  );
}

async function shareLink({ store, address }: Workbench): Promise<void> {
  const [document, design] = [store.scenario.value, store.design.value];
  if (!document) return;
  const fragment = await toFragment(document, design, store.description.value);
  if (fragment.length > LONGEST_FRAGMENT) {
    const sizes = `${formatNumber(fragment.length)} characters, and the most is ${formatNumber(LONGEST_FRAGMENT)}`;
    throw new Error(
      `This scenario is too large for one: it would take ${sizes}. Save it, and send the file.`,
    );
  }
  const link = address + fragment;
  const holds = readable([
    ...contentsOf(document.plan, store.description.value),
    `the scenario's name (${document.name})`,
    ...(design ? ["the design"] : []),
    ...(document.present ? ["today's design"] : []),
    ...(address.startsWith("file:") ? ["this file's place on your computer"] : []),
  ]);
  const text = `${(await copy(link)) ? "The link is copied." : "Copy this link."} Anyone who has it ${holds}`;
  store.notice.value = { tone: "info", text, copy: { label: "Link", text: link } };
}

async function shareCode({ store, address }: Workbench): Promise<void> {
  const plan = store.plan.value;
  if (!plan) return;
  const { protocol, hostname } = new URL(address);
  const isPublic = protocol.startsWith("http") && !["localhost", "127.0.0.1"].includes(hostname);
  const script = isPublic ? new URL(EMBED_SCRIPT, address).href : `trunkline/${EMBED_SCRIPT}`;
  const code = embedCode(script, plan, store.description.value);
  const sentences = [
    (await copy(code)) ? "The embed code is copied." : "Copy this code.",
    `Anyone who sees the page ${readable(contentsOf(plan, store.description.value))}`,
    ...(isPublic
      ? []
      : ["Beside that page, put a copy of Trunkline's folder dist under the name trunkline."]),
  ];
  store.notice.value = { tone: "info", text: sentences.join(" "), copy: { label: "Embed code", text: code } };
}

function readable(contents: string[]): string {
  return `can read all that it holds: ${new Intl.ListFormat("en-GB").format(contents)}.`;
}

/** Without HTTPS, or without leave, there is no clipboard. */
function copy(text: string): Promise<boolean> {
  return new Promise((resolve) => resolve(navigator.clipboard.writeText(text))).then(
    () => true,
    () => false,
  );
}
