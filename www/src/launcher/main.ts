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
const LOOPBACK = "127.0.0.1";
const LOOPBACK_6 = "::1";
const NO_IPV6 = ["EADDRNOTAVAIL", "EAFNOSUPPORT"];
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
  const port = await listen(siteServer(), values.port);
  const address = `http://${await hostName(port)}:${port}${PATH}`;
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
  const listenOn = (port: number) => once(server.listen(port, LOOPBACK), "listening");
  await listenOn(Number(chosen ?? USUAL_PORT)).catch((error: unknown) => {
    if (chosen !== undefined) throw error;
    console.log(
      `Port ${USUAL_PORT} is taken. Work that the browser kept under it is not listed under another.`,
    );
    return listenOn(ANY_FREE_PORT);
  });
  return (server.address() as AddressInfo).port;
}

/** The browser keeps work under "localhost", but may look for that at ::1 first. So it must be ours at both. */
async function hostName(port: number): Promise<string> {
  try {
    await once(siteServer().listen(port, LOOPBACK_6), "listening");
  } catch (error) {
    if (!NO_IPV6.includes((error as NodeJS.ErrnoException).code ?? "")) {
      console.log(
        `Another server has localhost:${port}. Work that the browser kept under it is not listed here.`,
      );
      return LOOPBACK;
    }
  }
  return "localhost";
}

main().catch((error: unknown) => {
  console.error(`${messageOf(error)}\n\n${USAGE}`);
  process.exitCode = 2;
});
