import type { Platform } from "../engine/platform.ts";
import { MAX_WORKERS, Pool } from "../engine/pool.ts";
import { createCheck, createExport, createImport } from "./files.ts";
import { createSolve } from "./solve.ts";
import { createStudies } from "./studies.ts";

/** The package's functions, which share their workers. Calls beyond the machine's cores wait their turn. */
export function createApi(platform: Platform, cores: number) {
  const pool = new Pool(platform, Math.max(MAX_WORKERS, cores));
  return {
    solve: createSolve(pool),
    check: createCheck(pool),
    importPlan: createImport(pool),
    exportPlan: createExport(pool),
    ...createStudies(pool),
  };
}
