// The address that the launcher prints leads to Trunkline, and to no other server.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { test } from "node:test";

async function launch(context, port) {
  const child = spawn(process.execPath, ["pkg/launcher.js", "--no-open", "--port", port]);
  context.after(() => child.kill());
  for await (const line of createInterface(child.stdout)) {
    const address = /http:\S+/.exec(line);
    if (address) return new URL(address[0]);
  }
  assert.fail("It printed no address.");
}

/** Undefined on a machine without IPv6. */
async function otherServer(context) {
  const server = createServer((_, response) => response.end("Another server"));
  context.after(() => server.close());
  return once(server.listen(0, "::1"), "listening").then(
    () => server,
    () => undefined,
  );
}

const isTrunkline = async (address) => (await (await fetch(address)).text()).includes("<title>Trunkline");

test("it is localhost at every address of that name", async (context) => {
  const address = await launch(context, 0);
  assert.equal(address.hostname, "localhost");
  for (const host of ["127.0.0.1", ...((await otherServer(context)) ? ["[::1]"] : [])])
    assert.ok(await isTrunkline(address.href.replace("localhost", host)), host);
});

test("it is not called localhost where another server answers to that", async (context) => {
  const other = await otherServer(context);
  if (!other) return context.skip("This machine has no IPv6.");
  const address = await launch(context, other.address().port);
  assert.equal(address.hostname, "127.0.0.1");
  assert.ok(await isTrunkline(address));
});
