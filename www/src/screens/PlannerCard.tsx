import { useEffect, useState } from "preact/hooks";
import type { Description, Sweep } from "../engine/core-types.ts";
import { fragmentOf } from "../learn/pages.ts";
import { DARK } from "../styles/palette.ts";
import { saveTemplate } from "../views/ExportMenu.tsx";
import { FilePicker } from "../views/FilePicker.tsx";
import { usePalette, useStore, useWorkbench } from "../views/hooks.ts";
import { Icon } from "../views/Icon.tsx";
import { type Example, picturePath } from "./catalogue.ts";
import { NewPlan } from "./NewPlan.tsx";

export function PlannerCard({ description, examples }: { description: Description; examples: Example[] }) {
  const { store, assets } = useWorkbench();
  const open = (example: Example | undefined, study?: Sweep) => {
    if (example) void store.intake.openExample(example.path, () => assets.fetch(example.path), study);
  };
  return (
    <article class="planner" aria-label={description.title} data-planner={description.name} tabIndex={-1}>
      <div class="picture" onClick={() => open(examples[0])}>
        <Picture planner={description.name} />
      </div>
      <p class="eyebrow">{description.title}</p>
      <h3>{description.question}</h3>
      <p class="summary">{description.summary}</p>
      <div class="own-data">
        <NewPlan description={description} />
        <FilePicker
          label="Import your data"
          class="quiet"
          onPick={(files) => void store.intake.openFiles(files, description.name)}
        >
          <Icon name="open" /> Import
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
