// Which columns a grid shows, and how wide.
import type { Field, TableSpec } from "../../engine/core-types.ts";
import type { ShownUnit } from "../../engine/words.ts";
import { ASSUMED } from "../../store/assumed.ts";
import { plainField, type Row } from "../../store/document.ts";
import { cellOf, numbersIn } from "../../store/rows.ts";
import { cellLabel } from "../CellValue.tsx";
import type { Units } from "../format.ts";

const ROWS_SAMPLED = 200;
const LETTER_WIDTH = 8.2;
const PADDING = 24;
/** From this size on, the core shows a computed number whole. */
const WHOLE_FROM = 10_000;
const WIDTHS = { least: 76, most: 320, sparkline: 196 };

export interface Column {
  field: Field;
  unit: string;
  width: number;
  numeric: boolean;
}

/**
 * A plan's table offers all its described columns, but one kind of position. A result's shows those that it fills.
 * The columns that were `shown` stay when they are cleared, so that a paste lands where the eye expects.
 */
export function columnsOf(
  spec: TableSpec,
  rows: Row[],
  units: Units,
  editable: boolean,
  otherRows: Row[][],
  shown: Column[],
): Column[] {
  const present = new Set(
    editable ? shown.filter(({ field }) => field.role !== "position").map(({ field }) => field.name) : [],
  );
  for (const row of rows) for (const name in row) present.add(name);
  const positions = positionColumns(spec, [rows, ...otherRows], shown);
  const offered = (field: Field) => editable && (field.role !== "position" || positions.includes(field));
  const described = spec.columns.filter(
    (field) => present.has(field.name) || offered(field) || (rows.length === 0 && !editable),
  );
  const unknown = [...present]
    .filter((name) => name !== ASSUMED && !spec.columns.some((field) => field.name === name))
    .map(userColumn);
  return [...described, ...unknown].map((plain) => {
    const field = editable ? plain : withEvenSums(plain, rows);
    const name = units.name(field.unit);
    // A heading such as "Gbit/s" is its own unit.
    const unit = name.toLowerCase() === field.label.toLowerCase() ? "" : name;
    const numeric = field.kind.type === "number";
    const lengths = rows
      .slice(0, ROWS_SAMPLED)
      .map((row) => cellLabel(cellOf(row, field.name), field, editable).length);
    const heading = LETTER_WIDTH * Math.max(field.label.length, 0.85 * unit.length);
    const content =
      numeric && rows.slice(0, ROWS_SAMPLED).some((row) => numbersIn(cellOf(row, field.name)))
        ? WIDTHS.sparkline - PADDING
        : LETTER_WIDTH * Math.max(0, ...lengths);
    return {
      field,
      unit,
      numeric,
      width: Math.max(WIDTHS.least, Math.min(WIDTHS.most, PADDING + Math.max(heading, content))),
    };
  });
}

/** Once one sum of a column is shown whole, all are, so that their digits line up. */
function withEvenSums(field: Field, rows: Row[]): Field {
  const isLarge = (row: Row) => Math.abs(Number(cellOf(row, field.name))) >= WHOLE_FROM;
  if (field.unit.quantity !== "money" || !rows.some(isLarge)) return field;
  const unit: ShownUnit = { ...field.unit, isWhole: true };
  return { ...field, unit };
}

/** The pair of coordinates that the plan uses, or else the one that was shown, or the first. */
function positionColumns(spec: TableSpec, tables: Row[][], shown: Column[]): Field[] {
  const fields = spec.columns.filter((field) => field.role === "position");
  const used = fields.findIndex((field) => tables.some((rows) => cellOf(rows[0], field.name) !== null));
  const chosen =
    used >= 0 ? used : fields.findIndex(({ name }) => shown.some(({ field }) => field.name === name));
  const first = Math.max(0, chosen - (chosen % 2));
  return fields.slice(first, first + 2);
}

function userColumn(name: string): Field {
  return { ...plainField(name, name), help: "Your own column. The planner keeps it, and does not use it." };
}
