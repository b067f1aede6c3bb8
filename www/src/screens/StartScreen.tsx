import { useRef } from "preact/hooks";
import type { Description } from "../engine/core-types.ts";
import { fragmentOf, LESSONS } from "../learn/pages.ts";
import { Icon } from "../views/Icon.tsx";
import { OfflineStatus } from "../views/OfflineStatus.tsx";
import { OpenButton } from "../views/OpenButton.tsx";
import { BackToWork } from "./BackToWork.tsx";
import { type Catalogue, LEADING } from "./catalogue.ts";
import { PlannerCard } from "./PlannerCard.tsx";
import { RecentWork } from "./RecentWork.tsx";

export function StartScreen({ catalogue: { descriptions, examples, contents } }: { catalogue: Catalogue }) {
  const root = useRef<HTMLDivElement>(null);
  const leading = LEADING.flatMap((name) => descriptions.filter((description) => description.name === name));
  const others = descriptions.filter((description) => !leading.includes(description));
  const card = (description: Description) => (
    <PlannerCard
      key={description.name}
      description={description}
      examples={examples.filter(({ planner }) => planner === description.name)}
    />
  );
  const showCard = (name: string) => {
    const card = root.current?.querySelector<HTMLElement>(`[data-planner=${name}]`);
    card?.scrollIntoView({ block: "center" });
    card?.focus({ preventScroll: true, focusVisible: true });
  };
  const pill = ({ name, title }: Description) => (
    <button key={name} type="button" onClick={() => showCard(name)}>
      {title}
    </button>
  );
  return (
    <div class="start" ref={root}>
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
          Pick an example, drop your own spreadsheets, topology or map on this page, or follow the{" "}
          <a href={fragmentOf("tutorial")}>tutorial</a>. Every answer comes with a proven limit on how much
          better any design could be. No data leaves your machine.
        </p>
        <RecentWork />
        <div class="section-head">
          <h2>Start with a job</h2>
          <nav class="pills" aria-label="Planners">
            <span class="leading-pills">{leading.map(pill)}</span>
            <span class="pills-label">More planners:</span>
            {others.map(pill)}
          </nav>
        </div>
        <div class="planners leading">{leading.map(card)}</div>
        <div class="section-head">
          <h2>More planners</h2>
          <p>Each comes from a paper in operations research, and goes beyond it.</p>
        </div>
        <div class="planners others">{others.map(card)}</div>
        <div class="section-head">
          <h2>Lessons</h2>
          <p>Step through each method, and the solver under it, as it runs.</p>
        </div>
        <nav class="pills" aria-label="Lessons">
          {contents.lessons
            .filter(({ page }) => page !== LESSONS)
            .map(({ page, title }) => (
              <a key={page} href={fragmentOf(page)}>
                {title}
              </a>
            ))}
        </nav>
        <p class="footnote">
          The examples have synthetic traffic and placeholder prices, and the fibre towns are made up.
          Trunkline also solves LP and MILP files (.mps, .lp). Outlines: Natural Earth. Places: GeoNames (CC
          BY 4.0). <a href={fragmentOf("licences")}>Licences</a>
        </p>
      </main>
    </div>
  );
}
