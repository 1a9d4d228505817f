import { request as send } from "node:http";
import { distOf } from "./fixtures.js";
import { startServer } from "./server.js";
import { serveSite } from "./site.js";

/** The tracker behind a gate. Its API is cut off while `isDown`, and loses each first reply while `isLossy`. */
export async function gatedTracker(db) {
  const server = await startServer("tracker", ["--db", db]);
  const [open, keys] = [new Set(), new Set()];
  const gate = { isDown: false, isLossy: false, repeats: 0 };
  const site = await serveSite(distOf("tracker"), (request, response) => {
    if (!request.url.startsWith("/api/")) return false;
    if (gate.isDown) return response.writeHead(503).end();
    const key = request.headers["idempotency-key"];
    const onward = send(server.url + request.url, { method: request.method, headers: request.headers }, (reply) => {
      const isWritten = key && reply.statusCode === 200;
      if (isWritten && keys.has(key)) gate.repeats++;
      else if (isWritten && keys.add(key) && gate.isLossy) return response.writeHead(504).end();
      reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    });
    open.add(response.on("close", () => (open.delete(response), onward.destroy())));
    return request.pipe(onward.on("error", () => response.destroy()));
  });
  const ask = async (path, init) => (await fetch(`${server.url}/api${path}`, init)).json();
  return Object.assign(gate, {
    url: site.url,
    goDown: () => ((gate.isDown = true), open.forEach((it) => it.destroy())),
    stop: () => (site.close(), server.stop()),
    /** What guest 4 has done, oldest first. */
    async done() {
      const { token } = await ask("/session", { method: "POST", body: "{}", headers: { "content-type": "application/json" } });
      const { entries } = await ask("/activity", { headers: { authorization: `Bearer ${token}` } });
      return entries.filter((it) => it.who === "Guest 4").map((it) => `${it.what} ${it.title}`).reverse();
    },
  });
}
