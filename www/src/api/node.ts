import { availableParallelism } from "node:os";
import { nodePlatform } from "../platform/node.ts";
import { createApi } from "./create.ts";

export { InputError } from "../engine/errors.ts";
export const {
  solve,
  check,
  importPlan,
  exportPlan,
  sweep,
  failures,
  why,
  lockCost,
  changes,
  compare,
  bill,
  businessCase,
  businessWorkbook,
  withValues,
} = createApi(nodePlatform(new URL(".", import.meta.url)), availableParallelism());
