#!/usr/bin/env node
// `npx trunkline`: serves the workbench to this machine only, and opens it.
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import open from "open";
import sirv from "sirv";
import { messageOf } from "../engine/errors.ts";

/** The browser keeps work by address, so it is the same one every time. */
const USUAL_PORT = 8080;
const ANY_FREE_PORT = 0;
/** At the root, the site's service worker would answer for whatever uses this port next. */
const PATH = "/trunkline/";
const USAGE = `Usage: npx trunkline [--port PORT] [--no-open]

Opens the Trunkline workbench in your browser.
The commands solve, import and export belong to the native program, which cargo installs.`;

async function main(): Promise<void> {
  const flag = { type: "boolean" } as const;
  const { values } = parseArgs({
    options: { port: { type: "string" }, "no-open": flag, help: { ...flag, short: "h" } },
  });
  if (values.help) {
    console.log(USAGE);
    return;
  }
  const server = siteServer();
  const port = await listen(server, values.port);
  const address = `http://localhost:${port}${PATH}`;
  console.log(`Trunkline is at ${address} (Ctrl-C ends it)`);
  // Where there is no browser to open, the address is all that is needed.
  if (!values["no-open"]) await open(address).catch(() => undefined);
}

function siteServer(): Server {
  const site = sirv(fileURLToPath(new URL("../dist", import.meta.url)), { dev: true });
  return createServer((request, response) => {
    if (request.url?.startsWith(PATH)) {
      request.url = request.url.slice(PATH.length - 1);
      site(request, response);
    } else response.writeHead(302, { location: PATH }).end();
  });
}

async function listen(server: Server, chosen: string | undefined): Promise<number> {
  const listenOn = (port: number) => once(server.listen(port, "127.0.0.1"), "listening");
  await listenOn(Number(chosen ?? USUAL_PORT)).catch((error: unknown) => {
    if (chosen !== undefined) throw error;
    console.log(
      `Port ${USUAL_PORT} is taken. Work that the browser kept under it is not listed under another.`,
    );
    return listenOn(ANY_FREE_PORT);
  });
  return (server.address() as AddressInfo).port;
}

main().catch((error: unknown) => {
  console.error(`${messageOf(error)}\n\n${USAGE}`);
  process.exitCode = 2;
});
