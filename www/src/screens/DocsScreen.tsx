import { useLayoutEffect, useRef } from "preact/hooks";
import { bytesOf } from "../engine/exchange.ts";
import { Example } from "../learn/Example.tsx";
import { styleMaths } from "../learn/maths.ts";
import { MemoryContext, memoryOf } from "../learn/memory.ts";
import {
  type Block,
  type Contents,
  DOWNLOAD,
  type Entry,
  fragmentOf,
  LESSONS,
  pagePath,
} from "../learn/pages.ts";
import { PlanSteps } from "../learn/plan/PlanSteps.tsx";
import { OWN_STEPS } from "../store/store.ts";
import { saveFile } from "../views/files.ts";
import { useStore, useWorkbench } from "../views/hooks.ts";
import { Icon } from "../views/Icon.tsx";
import { useAnswer } from "../views/studies/use-answer.ts";
import { BackToWork } from "./BackToWork.tsx";

/** By page, so that a look at another does not lose the reader's place. */
const scrolled = new Map<string, number>();

/** The lessons and the manual, which are the pages of docs/. */
export function DocsScreen({ place, contents }: { place: string; contents: Contents }) {
  const store = useStore();
  const [page = LESSONS, heading] = place.split(":");
  const list = (label: string, entries: Entry[]) => (
    <>
      <h2>{label}</h2>
      <ul>
        {entries.map((entry) => (
          <li key={entry.page}>
            <a href={fragmentOf(entry.page)} aria-current={entry.page === page && "page"}>
              {entry.title}
            </a>
          </li>
        ))}
      </ul>
    </>
  );
  return (
    <div class="docs">
      <header>
        <button
          type="button"
          class="brand"
          aria-label="Trunkline: start page"
          onClick={() => (store.screen.value = "start")}
        >
          <Icon name="logo" /> Trunkline
        </button>
        <div class="cluster">
          <a class="contents-link" href={fragmentOf(LESSONS)}>
            All lessons
          </a>
          <BackToWork />
        </div>
      </header>
      <nav aria-label="Pages">
        {list("Learn", contents.lessons)}
        {list("Manual", contents.manual)}
      </nav>
      {page === OWN_STEPS ? (
        <OwnSteps />
      ) : (
        <Page key={page} page={page} heading={heading} contents={contents} />
      )}
    </div>
  );
}

function Page({
  page,
  heading,
  contents,
}: {
  page: string;
  heading: string | undefined;
  contents: Contents;
}) {
  const [{ assets, store }, main] = [useWorkbench(), useRef<HTMLElement>(null)];
  const { value: blocks, failure } = useAnswer(async () => {
    if (![...contents.lessons, ...contents.manual].some((entry) => entry.page === page))
      throw new Error("There is no such page.");
    const blocks = (await (await assets.fetch(pagePath(page))).json()) as Block[];
    const root = main.current?.getRootNode();
    const hasMaths = blocks.some((block) => typeof block === "string" && block.includes('class="katex"'));
    if (hasMaths && root instanceof ShadowRoot) await styleMaths(root, assets);
    return blocks;
  }, []);
  useLayoutEffect(() => {
    if (heading)
      main.current?.scrollTo(
        0,
        main.current.querySelector<HTMLElement>(`#${CSS.escape(heading)}`)?.offsetTop ?? 0,
      );
    else if (blocks) main.current?.scrollTo(0, scrolled.get(page) ?? 0);
    main.current?.focus({ preventScroll: true });
  }, [blocks, heading]);
  const position = contents.lessons.findIndex((entry) => entry.page === page);
  const next = position < 0 ? undefined : contents.lessons[position + 1];
  const saveLinkedFile = (event: MouseEvent) => {
    const address = event.target instanceof Element && event.target.closest("a")?.getAttribute("href");
    if (!address || !address.startsWith(DOWNLOAD)) return;
    event.preventDefault();
    const [path, name] = [address.slice(DOWNLOAD.length), address.slice(address.lastIndexOf("/") + 1)];
    void store.attempt(`${name} could not be saved.`, async () =>
      saveFile(name, await bytesOf(await (await assets.fetch(path)).blob())),
    );
  };
  return (
    <main
      ref={main}
      tabIndex={0}
      onClick={saveLinkedFile}
      onScroll={({ currentTarget }) => blocks && scrolled.set(page, currentTarget.scrollTop)}
    >
      {failure !== undefined && (
        <p class="setback" role="alert">
          {failure}
        </p>
      )}
      {blocks?.map((block, index) =>
        // The HTML is the build's own, from the files of docs/.
        typeof block === "string" ? (
          <div key={index} class="prose" dangerouslySetInnerHTML={{ __html: block }} />
        ) : (
          <MemoryContext.Provider key={index} value={memoryOf(store, `${page} ${index}`)}>
            <Example {...block} />
          </MemoryContext.Provider>
        ),
      )}
      {blocks && next && (
        <p class="prose next">
          <a href={fragmentOf(next.page)}>
            Next: {next.title} <Icon name="arrow" />
          </a>
        </p>
      )}
    </main>
  );
}

function OwnSteps() {
  const store = useStore();
  const [plan, { name, title }] = [store.plan.value, store.description.value];
  const { method } = store.solveSettings.value;
  // After a reload, the plan is on its way back.
  if (!plan && store.intake.busy.value) return <main />;
  return (
    <main tabIndex={0}>
      <div class="prose">
        <h1>{plan ? `${plan.title ?? "Your plan"}, step by step` : "No plan is open"}</h1>
        <p>
          {plan ? (
            <>
              The method runs again, and each of its steps is recorded. The lesson on{" "}
              <a href={fragmentOf(`lessons/${name}`)}>{title}</a> explains the model and the main ideas.
            </>
          ) : (
            "Open one in the workbench, and choose Steps."
          )}
        </p>
      </div>
      {plan && (
        <MemoryContext.Provider key={plan} value={memoryOf(plan, method)}>
          <PlanSteps plan={plan} method={method} />
        </MemoryContext.Provider>
      )}
    </main>
  );
}
