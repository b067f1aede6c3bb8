// What the package's manifest lets its users reach.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import semver from "semver";

const require = createRequire(import.meta.url);

test("a build script finds the manifest and embed.js by the package's name", () => {
  assert.equal(require("trunkline/package.json").name, "trunkline");
  assert.match(readFileSync(require.resolve("trunkline/dist/embed.js"), "utf8"), /trunkline-planner/);
});

// The pinned version of katex and the overrides in package.json are there for this.
test("every tool installs without a warning on the oldest Node that we name", () => {
  const oldest = semver.minVersion(require("trunkline/package.json").engines.node);
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  const tooNew = ([, { engines }]) => engines?.node && !semver.satisfies(oldest, engines.node);
  assert.deepEqual(Object.entries(packages).filter(tooNew), []);
});
