// ServerEvents against a server that streams.

import { expect, hotReload, log, send, test } from "./kit.js";

const LISTEN = { Listen: { url: "/news" } };
const stream = (response, text, headers) => (response.writeHead(200, { "content-type": "text/event-stream", ...headers }).write(text), response);
const brief = (all) => all.map((it) => it.Message?.data ?? (typeof it === "string" ? it : Object.keys(it)[0]));

test("it resumes after the last whole event, until status 204", async ({ page, api }) => {
  let open;
  api.answer = (response, count) =>
    [
      () => (open = stream(response, "retry: 100\nid: é7\ndata: a\n\nid: 8\ndata: cut")),
      () => response.writeHead(503).end(),
      () => stream(response, "data: b\n\n").end(),
      () => response.writeHead(204).end(),
    ][count - 1]();
  await send(page, LISTEN);
  await log(page, brief).toEqual(["Open", "a"]);
  open.destroy();
  await log(page, brief).toEqual(["Open", "a", "Lost", "Lost", "Open", "b", "Closed"]);
  expect(Buffer.from(api.seen[3].headers["last-event-id"], "latin1").toString()).toBe("é7");
});

test("each connection gets a token that is renewed for it", async ({ page, api }) => {
  let valid = 1;
  api.answer = (response, _, { url, headers }) => {
    if (url === "/api/token") return response.end(`"${valid}"`);
    if (headers.authorization !== `${valid}`) return response.writeHead(401).end();
    stream(response, `retry: 100\ndata: ${valid}\n\n`);
    if (valid < 3) response.end(), valid++;
  };
  await send(page, LISTEN);
  await log(page, brief).toEqual(["Open", "1", "Open", "2", "Open", "3"]);
});

test("it goes on when a renewal fails in a way that may pass", async ({ page, api }) => {
  let renewals = 0;
  api.answer = (response, count, { url, headers }) => {
    if (count === 1) return stream(response, "retry: 100\n\n").end();
    if (url === "/api/token") return response.writeHead(renewals++ ? 200 : 503).end('"new"');
    return headers.authorization === "new" ? stream(response, "data: a\n\n") : response.writeHead(401).end();
  };
  await send(page, LISTEN);
  await log(page, brief).toEqual(["Open", "Lost", "Open", "a"]);
});

test("silence beyond the time limit loses the connection, and cancelling closes it", async ({ page, api }) => {
  api.answer = (response) => stream(response, "retry: 100\n\n");
  await send(page, { Listen: { url: "/news", timeout: 1000 } });
  await log(page, (all) => all.slice(0, 3)).toEqual(["Open", { Lost: "Timeout" }, "Open"]);
  await send(page, { Cancel: "/news" });
  await expect.poll(() => api.seen.every((it) => it.aborted)).toBe(true);
});

test("a burst of events arrives whole and in order", async ({ page, api }) => {
  const all = Array.from({ length: 300 }, (_, id) => `${id}`);
  api.answer = (response) => stream(response, all.map((id) => `data: ${id}\n\n`).join(""));
  await send(page, LISTEN);
  await log(page, brief).toEqual(["Open", ...all]);
});

test("two tabs listen to one URL at once", async ({ page, context, api }) => {
  api.answer = (response, count) => stream(response, `data: ${count}\n\n`, { "cache-control": "no-cache" });
  await send(page, LISTEN);
  await log(page, brief).toEqual(["Open", "1"]);
  const other = await context.newPage();
  await other.goto("/");
  await send(other, LISTEN);
  await log(other, brief).toEqual(["Open", "2"]);
});

test("it connects again to the server, and not to the browser's cache", async ({ page, api }) => {
  api.answer = (response, count) =>
    count > 2 ? response.writeHead(204).end() : stream(response, `retry: 100\nid: ${count}\ndata: ${count}\n\n`, { "cache-control": "max-age=60" }).end();
  await send(page, LISTEN);
  await log(page, (all) => brief(all).slice(0, 5)).toEqual(["Open", "1", "Open", "2", "Closed"]);
});

test("a hot reload does not send a POST again", async ({ page, api }) => {
  api.answer = (response) => stream(response, "data: a\n\n");
  await send(page, { Listen: { url: "/ask", method: "POST" } });
  await log(page, brief).toEqual(["Open", "a"]);
  await hotReload(page);
  await log(page, (all) => brief(all).at(-1)).toBe("Closed");
  expect(api.seen).toHaveLength(1);
});
