import { nodePlatform } from "../platform/node.ts";
import { createSolve } from "./solve.ts";

export { InputError } from "../engine/errors.ts";
export const solve = createSolve(nodePlatform(new URL(".", import.meta.url)));
