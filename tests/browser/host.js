// A plain static host, with no special headers. It serves the site under a sub-path, and on two origins.
import { once } from "node:events";
import { createServer } from "node:http";
import { after, before } from "node:test";
import sirv from "sirv";

export const SITE = "/docs/planner/";
const PACKAGE = "/vendor/trunkline/";

/** `pages` has texts by path. They may be changed, as may the `folders`, while it runs. */
export function useHost(pages = {}) {
  const host = {
    pages,
    folders: { [SITE]: "dist", [PACKAGE]: "pkg" },
    headers: {},
    asked: [],
    isDown: false,
  };
  const answer = (request, response) => {
    if (host.isDown) return request.destroy();
    host.asked.push(request.url);
    response.setHeaders(new Map(Object.entries(host.headers)));
    const page = pages[request.url];
    const prefix = Object.keys(host.folders).find((prefix) => request.url.startsWith(prefix));
    if (page) return response.setHeader("content-type", "text/html; charset=utf-8").end(page);
    if (!prefix) return response.writeHead(404).end();
    request.url = request.url.slice(prefix.length - 1);
    sirv(host.folders[prefix], { dev: true })(request, response);
  };
  const servers = { origin: createServer(answer), otherOrigin: createServer(answer) };

  before(async () => {
    for (const [name, server] of Object.entries(servers)) {
      await once(server.listen(0, "127.0.0.1"), "listening");
      host[name] = `http://127.0.0.1:${server.address().port}`;
    }
  });
  after(() => Object.values(servers).forEach((server) => server.close()));
  return host;
}
