// The code that puts a plan in somebody's page.
import type { Description, Field, Plan } from "../engine/core-types.ts";
import { settingOf, settingsFor } from "../engine/settings.ts";
import { toJson } from "../engine/source.ts";

export const EMBED_SCRIPT = "embed.js";
const SETTINGS_OFFERED = 3;
/** Every planner has it, and it bears on every plan. */
const GROWTH = "growth";

export function embedCode(script: string, plan: Plan, description: Description): string {
  const settings = settingsToOffer(plan, description).map(({ name }) => name);
  // No text of the plan may close the element, open a comment, or depend on the page's charset.
  const json = toJson(plan).replace(
    /[<\u007f-\uffff]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return [
    `<script src="${script}"></script>`,
    `<trunkline-planner autorun settings="${settings.join(" ")}"><script type="application/json">${json}</script></trunkline-planner>`,
  ].join("\n");
}

/** A number that the plan leaves at its default may only stand in for cells that the plan has filled. */
function settingsToOffer(plan: Plan, description: Description): Field[] {
  const isChosen = ({ name }: Field) => (plan.settings[name] ?? "") !== "";
  const isSwept = ({ name }: Field) => plan.sweeps?.some(({ setting }) => setting === name) ?? false;
  const alwaysBears = ({ name, only_where: when, tradeoff }: Field) =>
    name === GROWTH || when !== null || tradeoff !== null;
  const isMain = (field: Field) =>
    isSwept(field) || (field.group === "" && (isChosen(field) || alwaysBears(field)));
  // Such as a backbone's yearly growth. Names and the business case, which have a role, change no design.
  const isFurther = (field: Field) => !isMain(field) && isChosen(field) && !field.role;
  const numbers = settingsFor(description, plan).filter(
    ({ name, kind, list }) => kind.type === "number" && !list && settingOf(description, plan, name) !== null,
  );
  return [...numbers.filter(isMain), ...numbers.filter(isFurther)].slice(0, SETTINGS_OFFERED);
}
