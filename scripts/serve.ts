// Serves the built site to this machine only.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";
import { say } from "./shell.ts";

const USUAL_PORT = 8080;
const ANY_FREE_PORT = 0;

export async function serve(folder: string): Promise<void> {
  const server = createServer(sirv(folder, { dev: true }));
  const listen = (port: number) => once(server.listen(port, "127.0.0.1"), "listening");
  await listen(Number(process.env.PORT ?? USUAL_PORT)).catch(() => listen(ANY_FREE_PORT));
  say(`Trunkline is at http://localhost:${(server.address() as AddressInfo).port}/ (Ctrl-C ends it)`);
}
