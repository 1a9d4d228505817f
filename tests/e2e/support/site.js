import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";

/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
};

/**
 * Serves a built app on loopback, with index.html for any path that is not a file.
 *
 * @param {string} dir
 * @param {(request: import("node:http").IncomingMessage, response: import("node:http").ServerResponse) => unknown} [answer]
 *   gets each request first, and returns something true if it answers it
 */
export async function serveSite(dir, answer) {
  const server = createServer(async (request, response) => {
    if (answer?.(request, response)) return;
    const file = join(dir, new URL(request.url ?? "/", "http://site").pathname);
    const content = await readFile(file).catch(() => null);
    response.setHeader("content-type", content ? (TYPES[extname(file)] ?? "text/plain") : "text/html");
    response.end(content ?? (await readFile(join(dir, "index.html"))));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(null)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://127.0.0.1:${port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
