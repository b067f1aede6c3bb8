import type { Checked, ImportOptions as CoreImportOptions } from "../engine/core-types.ts";
import { InputError } from "../engine/errors.ts";
import { bytesOf, Exchange } from "../engine/exchange.ts";
import type { Pool } from "../engine/pool.ts";
import { planSource, toJson } from "../engine/source.ts";
import {
  designFaults,
  isObject,
  optionFaults,
  planFaults,
  refuseAny,
  type Rules,
  withoutLines,
} from "./arguments.ts";
import type { check, ExportFormat, exportPlan, ImportOptions, importPlan, InputFile } from "./index.ts";

const FORMATS: ExportFormat[] = ["xlsx", "zip", "gpkg", "geojson", "kml", "mps", "lp"];

const hasOnlyText = (value: unknown) =>
  isObject(value) && Object.values(value).every((item) => typeof item === "string");

const hasListsOfText = (value: unknown) =>
  isObject(value) &&
  Object.values(value).every((list) => Array.isArray(list) && list.every((item) => typeof item === "string"));

const IMPORT_OPTIONS: Rules<ImportOptions> = {
  planner: ["a planner's name", (value) => typeof value === "string"],
  map: ["an object of names", hasOnlyText],
  units: ["an object of units", hasOnlyText],
  cells: ["an object of texts", hasOnlyText],
  skip: ["an object of lists of texts", hasListsOfText],
  only: ["an object of lists of texts", hasListsOfText],
  settings: ["an object", isObject],
  answers: ["an object of texts", hasOnlyText],
  guess: ["true or false", (value) => typeof value === "boolean"],
};

export function createImport(pool: Pool): typeof importPlan {
  return async (files, options = {}) => {
    const areFiles = Array.isArray(files) && files.every(isFile);
    const faults = areFiles
      ? []
      : ["The files must be a list, each a File or an object with a name and data."];
    refuseAny([...faults, ...optionFaults(options, IMPORT_OPTIONS)]);
    const given = await Promise.all(
      files.map(async (file) => ({
        name: file.name,
        bytes: await bytesOf("data" in file ? new Blob([file.data as BlobPart]) : file),
      })),
    );
    const imported = await new Exchange(pool)
      .importFiles(given, options as CoreImportOptions)
      .catch(withoutLines);
    if (!imported.is_usable) throw new InputError(imported.problems);
    return {
      plan: imported.plan,
      notes: [...imported.notes, ...imported.problems],
      questions: imported.questions,
    };
  };
}

function isFile(file: unknown): file is InputFile {
  if (!isObject(file) || !("name" in file) || typeof file.name !== "string") return false;
  if (!("data" in file)) return file instanceof Blob;
  return typeof file.data === "string" || file.data instanceof ArrayBuffer || ArrayBuffer.isView(file.data);
}

export function createExport(pool: Pool): typeof exportPlan {
  return async (plan, format, result) => {
    const faults = FORMATS.includes(format) ? [] : [`The format must be one of: ${FORMATS.join(", ")}.`];
    refuseAny([...planFaults(plan), ...faults, ...(result === undefined ? [] : designFaults(result))]);
    return new Exchange(pool).exportPlan(plan, result, format).catch(withoutLines);
  };
}

export function createCheck(pool: Pool): typeof check {
  return async (plan, design) => {
    refuseAny([...planFaults(plan), ...designFaults(design)]);
    const verdict = pool.use((bridge) => bridge.callOn(planSource(plan), "check", toJson(design.tables)));
    return JSON.parse(await verdict.catch(withoutLines)) as Checked;
  };
}
