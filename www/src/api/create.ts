import type { Platform } from "../engine/platform.ts";
import { Pool } from "../engine/pool.ts";
import { createCheck, createExport, createImport } from "./files.ts";
import { createSolve } from "./solve.ts";
import { createStudies } from "./studies.ts";

/** The package's functions, which share their workers. */
export function createApi(platform: Platform) {
  const pool = new Pool(platform);
  return {
    solve: createSolve(pool),
    check: createCheck(pool),
    importPlan: createImport(pool),
    exportPlan: createExport(pool),
    ...createStudies(pool),
  };
}
