// Writes the reference of settings and tables from the planners' own descriptions.
import { readFileSync, writeFileSync } from "node:fs";
import type { Description, Field, TableSpec } from "../www/src/engine/core-types.ts";
import { cellText } from "../www/src/store/rows.ts";
import { Units } from "../www/src/views/format.ts";
import { TaskError } from "./shell.ts";

const PATH = "docs/reference.md";
const INTRODUCTION = `# Reference

Every setting, table, method and figure. \`npm run format\` writes this page from the planners' descriptions.
Units are shown with their default labels. In a file a share is a fraction, such as 0.2; the page shows it as 20%.
A *position* is a pair of columns, as [Files](files.md#positions) explains.`;

export function writeReference(descriptions: Description[]): void {
  writeFileSync(PATH, reference(descriptions));
}

export function checkReference(descriptions: Description[]): void {
  if (readFileSync(PATH, "utf8").replaceAll("\r\n", "\n") !== reference(descriptions)) {
    throw new TaskError(`${PATH} is out of date. Run: npm run format`);
  }
}

function reference(descriptions: Description[]): string {
  const [first] = descriptions;
  const isCommon = (field: Field) =>
    descriptions.every(({ settings }) => settings.some(({ name }) => name === field.name)) &&
    first?.settings.find(({ name }) => name === field.name)?.help === field.help;
  const common = first
    ? ["## Settings of every planner", fieldTable(first.settings.filter(isCommon), first)]
    : [];
  const planners = descriptions.flatMap((description) =>
    plannerSections(description, (field) => !isCommon(field)),
  );
  return `${[INTRODUCTION, ...common, ...planners].join("\n\n")}\n`;
}

function plannerSections(description: Description, isOwn: (field: Field) => boolean): string[] {
  const { name, question, settings, tables, results, methods, figures, objective, sense } = description;
  const units = new Units(description, undefined);
  const section = (kind: string) => (spec: TableSpec) => [
    `### ${kind} \`${spec.name}\`${kind === "Table" && !spec.required ? " (optional)" : ""}`,
    spec.help,
    fieldTable(spec.columns, description),
  ];
  return [
    `## ${name}`,
    `${question} The objective, to ${sense}: ${objective.label.toLowerCase()}. See [the model](planners/${name}.md).`,
    "### Settings",
    fieldTable(settings.filter(isOwn), description),
    ...tables.flatMap(section("Table")),
    ...results.flatMap(section("Result table")),
    "### Methods",
    table(
      ["Name", "Baseline", "Meaning"],
      methods.map((method) => [code(method.name), method.baseline ? "yes" : "", method.help]),
    ),
    "### Figures",
    table(
      ["Name", "Unit", "Meaning"],
      figures.map(({ name, label, unit }) => [
        code(name),
        unit.quantity === "share" ? "share" : units.name(unit),
        label,
      ]),
    ),
  ];
}

function fieldTable(fields: Field[], description: Description): string {
  const units = new Units(description, undefined);
  const rows = fields.flatMap((field, index) => {
    if (field.role === "position")
      return fields[index - 1]?.role === "position" ? [] : [["*position*", "", "", "", ""]];
    const fallback = field.required
      ? "required"
      : field.role === "derived"
        ? "derived"
        : cellText(field.default);
    const unit = field.unit.quantity === "share" ? "share" : units.name(field.unit);
    return [[code(field.name), kindOf(field), unit, fallback, field.help || field.label]];
  });
  return table(["Name", "Kind", "Unit", "Default", "Meaning"], rows);
}

function kindOf({ kind, list }: Field): string {
  const prefix = list ? "list: " : "";
  switch (kind.type) {
    case "number":
      return prefix + (kind.whole ? "whole number" : "number");
    case "choice":
      return prefix + kind.options.map(code).join(", ");
    case "reference":
      return `${prefix}id from ${code(kind.table)}`;
    case "flag":
      return `${prefix}true or false`;
    case "text":
      return `${prefix}text`;
  }
}

function code(name: string): string {
  return `\`${name}\``;
}

function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
