// What the package's manifest lets its users reach.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

const require = createRequire(import.meta.url);

test("a build script finds the manifest and embed.js by the package's name", () => {
  assert.equal(require("trunkline/package.json").name, "trunkline");
  assert.match(readFileSync(require.resolve("trunkline/dist/embed.js"), "utf8"), /trunkline-planner/);
});
