import { useEffect, useState } from "preact/hooks";
import type { Description, Sweep } from "../engine/core-types.ts";
import { fragmentOf, LESSONS } from "../learn/pages.ts";
import { DARK } from "../styles/palette.ts";
import { saveTemplate } from "../views/ExportMenu.tsx";
import { FilePicker } from "../views/FilePicker.tsx";
import { usePalette, useStore, useWorkbench } from "../views/hooks.ts";
import { Icon } from "../views/Icon.tsx";
import { OfflineStatus } from "../views/OfflineStatus.tsx";
import { OpenButton } from "../views/OpenButton.tsx";
import { BackToWork } from "./BackToWork.tsx";
import { type Example, picturePath } from "./catalogue.ts";
import { NewPlan } from "./NewPlan.tsx";
import { RecentWork } from "./RecentWork.tsx";

export function StartScreen({ examples }: { examples: Example[] }) {
  const store = useStore();
  return (
    <div class="start">
      <header>
        <span class="brand">
          <Icon name="logo" /> Trunkline
        </span>
        <OfflineStatus />
        <div class="cluster">
          <a class="learn" href={fragmentOf(LESSONS)}>
            <Icon name="book" /> Learn
          </a>
          <BackToWork />
          <OpenButton label="Open or import" />
        </div>
      </header>
      <main>
        <h1>Plan a network, and know how good the plan is.</h1>
        <p class="lede">
          Pick a question and an example, start a plan, or drop your own spreadsheets or topology on this
          page. Every answer comes with a proven limit on how much better any design could be. It all runs in
          this tab: no data leaves your machine. The <a href={fragmentOf("tutorial")}>tutorial</a> takes two
          jobs from a workbook to a report.
        </p>
        <RecentWork />
        <div class="planners">
          {store.descriptions.map((description) => (
            <PlannerCard
              key={description.name}
              description={description}
              examples={examples.filter(({ planner }) => planner === description.name)}
            />
          ))}
        </div>
        <p class="footnote">
          The examples use real places with synthetic traffic and placeholder prices. Trunkline also solves LP
          and MILP files (.mps, .lp). Outlines: Natural Earth. Places: GeoNames (CC BY 4.0).{" "}
          <a href={fragmentOf("licences")}>Licences</a>
        </p>
      </main>
    </div>
  );
}

function PlannerCard({ description, examples }: { description: Description; examples: Example[] }) {
  const { store, assets } = useWorkbench();
  const open = (example: Example | undefined, study?: Sweep) => {
    if (example) void store.intake.openExample(example.path, () => assets.fetch(example.path), study);
  };
  return (
    <article class="planner" aria-label={description.title}>
      <div class="picture" onClick={() => open(examples[0])}>
        <Picture planner={description.name} />
      </div>
      <p class="eyebrow">{description.title}</p>
      <h2>{description.question}</h2>
      <p class="summary">{description.summary}</p>
      <ul class="examples">
        {examples.map((example) => (
          <li key={example.path}>
            <button type="button" onClick={() => open(example)}>
              {example.title} <Icon name="arrow" />
            </button>
          </li>
        ))}
        {examples.flatMap((example) =>
          example.sweeps.map((study) => (
            <li key={study.title}>
              <button type="button" onClick={() => open(example, study)}>
                Study: {study.title} <Icon name="arrow" />
              </button>
            </li>
          )),
        )}
        <li>
          <a href={fragmentOf(`lessons/${description.name}`)}>
            Lesson: watch the method work <Icon name="arrow" />
          </a>
        </li>
      </ul>
      <div class="own-data">
        <NewPlan description={description} />
        <FilePicker
          label="Import your data"
          class="quiet"
          onPick={(files) => void store.intake.openFiles(files, description.name)}
        >
          <Icon name="open" /> Import your data
        </FilePicker>
        <button
          type="button"
          class="quiet"
          title="A workbook to type over"
          onClick={() => void saveTemplate(store, description.name)}
        >
          <Icon name="save" /> Template
        </button>
      </div>
      <Generator description={description} />
    </article>
  );
}

function Picture({ planner }: { planner: string }) {
  const { assets } = useWorkbench();
  const path = picturePath(planner, usePalette() === DARK);
  const [address, setAddress] = useState<string | undefined>(undefined);
  useEffect(() => {
    const show = async () => {
      setAddress(`data:image/svg+xml,${encodeURIComponent(await (await assets.fetch(path)).text())}`);
    };
    // The card works without its picture.
    show().catch(() => undefined);
  }, [assets, path]);
  return address ? <img src={address} alt="" /> : null;
}

function Generator({ description: { name, generator } }: { description: Description }) {
  const store = useStore();
  return (
    <details class="generator">
      <summary>Generate a larger plan</summary>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          const form = new FormData(event.currentTarget);
          void store.generate(name, Number(form.get("size")), Number(form.get("seed")));
        }}
      >
        <label>
          <span>{generator.counts}</span>
          <input
            name="size"
            type="number"
            required
            min={generator.min}
            max={generator.max}
            defaultValue={generator.default}
          />
        </label>
        <label>
          <span>Seed</span>
          <input name="seed" type="number" required min={0} max={1e9} defaultValue={1} />
        </label>
        <button type="submit">Generate</button>
      </form>
    </details>
  );
}
