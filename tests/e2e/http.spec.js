// Real requests from Chromium to a server on loopback.

import { buffer } from "node:stream/consumers";
import { test as base, distOf, expect } from "./support/fixtures.js";
import { underSub } from "./support/probe.js";
import { serveSite } from "./support/site.js";

const test = base.extend({
  /** Runs a case of the probe app against `answer`, and gives the results and what the server saw. */
  run: async ({ page }, use) => {
    const sites = [];
    await use(async (name, answer, { url = "/thing", results = 1 } = {}) => {
      const seen = [];
      const site = await serveSite(distOf("probe"), (request, response) => {
        if (!request.url.startsWith("/api/")) return underSub(request, response);
        const entry = { method: request.method, url: request.url, headers: request.headers, at: Date.now() };
        response.on("close", () => (entry.aborted = !response.writableEnded));
        return buffer(request).then((body) => answer(response, seen.push(Object.assign(entry, { body }))));
      });
      sites.push(site);
      await page.context().addCookies([{ name: "id", value: "7", url: site.url }]);
      await page.goto(`${site.url}/sub/http/${name}?url=${encodeURIComponent(url)}`);
      await expect(page.locator("li")).toHaveCount(results);
      const lines = await page.locator("li").allTextContents();
      return { result: lines.length ? JSON.parse(lines[0]) : null, lines, seen };
    });
    sites.forEach((site) => site.close());
  },
});

const reply = (status, body, headers) => (response) => response.writeHead(status, headers).end(body);
const ok = reply(200, "fine");
const never = () => {};

for (const method of ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"]) {
  test(`${method} goes to the base URL with the default headers`, async ({ run }) => {
    const { result, seen } = await run(method.toLowerCase(), ok);
    expect(result).toEqual({ Ok: method === "HEAD" ? "" : "fine" });
    expect(seen).toMatchObject([{ method, url: "/api/thing", headers: { authorization: "Token secret", cookie: "id=7" } }]);
  });
}

test("segments and queries keep their text", async ({ run }) => {
  const url = new URL((await run("query", ok)).seen[0].url, "http://site");
  expect([url.pathname, url.searchParams.getAll("q")]).toEqual(["/api/thing/a%2Fb%3F", ["1 1+1&é", "2"]]);
});

for (const [name, type, body] of [
  ["json", "application/json", '{"name":"Åsa"}'],
  ["form", "application/x-www-form-urlencoded", "a%20b=1%2B1%26&c=%C3%A9"],
  ["text", "text/plain;charset=UTF-8", "é"],
  ["bytes", "image/png", [0, 255]],
]) {
  test(`a ${name} body arrives with its type`, async ({ run }) => {
    const [request] = (await run(`${name}-body`, ok)).seen;
    expect([request.headers["content-type"], request.body]).toEqual([type, Buffer.from(body)]);
  });
}

test("a multipart body arrives with its fields and files", async ({ run }) => {
  const [{ body, headers }] = (await run("multipart-body", ok)).seen;
  const form = await new Response(body, { headers: { "content-type": headers["content-type"] } }).formData();
  const file = form.get("f");
  expect([form.get("a"), file.name, file.type, await file.text()]).toEqual(["é", "n.txt", "text/csv", "1,2"]);
});

test("cookies can be left out", async ({ run }) => {
  expect((await run("no-cookies", ok)).seen[0].headers.cookie).toBeUndefined();
});

test("replies come typed, as bytes, or whole, and a byte-order mark is accepted", async ({ run }) => {
  const team = { people: [{ name: "Ada" }] };
  expect((await run("typed", reply(200, `\ufeff${JSON.stringify(team)}`))).result).toEqual({ Ok: team });
  expect((await run("bytes", reply(200, Buffer.from([0, 255])))).result).toEqual({ Ok: [0, 255] });
  const { Ok: whole } = (await run("whole", reply(201, "made", { "X-Total": "3" }))).result;
  expect(whole).toMatchObject({ status: 201, body: { text: "made" }, headers: expect.arrayContaining([["x-total", "3"]]) });
});

test("204, and 200 with no body or any, succeed where no body is wanted", async ({ run }) => {
  for (const answer of [reply(204), reply(200, ""), reply(200, "{}")]) {
    expect((await run("empty", answer)).result).toEqual({ Ok: null });
  }
});

test("a status, a wrong shape, a dead link and a time-out are four different errors", async ({ run }) => {
  const errors = '{"errors":{"name":["is taken"]}}';
  expect((await run("typed", reply(422, errors))).result).toMatchObject({ Err: { Status: { status: 422, body: { text: errors } } } });
  expect((await run("typed", reply(200, '{"people":[{"name":"A"},{"name":5}]}'))).result).toMatchObject({
    Err: { Decode: { path: "people[1].name" } },
  });
  expect((await run("typed", (response) => response.destroy())).result).toEqual({ Err: { Network: expect.any(String) } });
  const { result, seen } = await run("timeout", never);
  expect(result).toEqual({ Err: "Timeout" });
  await expect.poll(() => seen[0].aborted).toBe(true);
});

test("offline is a network error", async ({ run, page, context }) => {
  await run("get", ok);
  await context.setOffline(true);
  await page.getByRole("link", { name: "home" }).click();
  await page.goBack();
  await expect(page.locator("li").last()).toContainText('{"Err":{"Network"');
});

test("a body that stalls times out, and one that is cut off is a network error", async ({ run }) => {
  const begin = (response) => response.writeHead(200, { "content-length": 100 }).write("part");
  expect((await run("timeout", begin)).result).toEqual({ Err: "Timeout" });
  const cutOff = (response) => (begin(response), setTimeout(() => response.destroy(), 50));
  expect((await run("get", cutOff)).result.Err).toHaveProperty("Network");
});

test("a request that cannot be made is an error event", async ({ run }) => {
  for (const [name, url] of [["bad-header"], ["get-with-body"], ["connect"], ["get", "http://[nope"]]) {
    const { result, seen } = await run(name, ok, { url });
    expect([name, result, seen]).toEqual([name, { Err: { Invalid: expect.any(String) } }, []]);
  }
});

test("the latest of three searches wins, and the others are aborted", async ({ run }) => {
  const { result, seen } = await run("latest", (response, count) => count === 3 && response.end("third"));
  expect(result).toEqual({ Ok: "third" });
  await expect.poll(() => seen.map((request) => request.aborted)).toEqual([true, true, false]);
});

test("a retry waits for Retry-After, and a POST is not repeated", async ({ run }) => {
  const busyOnce = (response, count) => (count === 1 ? reply(503, "", { "retry-after": "1" }) : ok)(response);
  const { result, seen } = await run("retry", busyOnce);
  expect(result).toEqual({ Ok: "fine" });
  expect(seen[1].at - seen[0].at).toBeGreaterThanOrEqual(990);
  expect(seen[1].headers.authorization).toBe("Token secret");
  expect((await run("retry-post", busyOnce)).seen).toHaveLength(1);
});

test("one place hears of a 401", async ({ run }) => {
  expect((await run("get", reply(401), { results: 2 })).lines[1]).toBe("401 from /api/thing");
});

test("another origin never gets the authorization", async ({ run }) => {
  const headers = [];
  const other = await serveSite("", (request, response) => {
    headers.push(request.headers.authorization);
    return response.writeHead(401, { "access-control-allow-origin": "*" }).end();
  });
  const host = new URL(other.url).host;
  const spellings = [`http://${host}/`, `//${host}/`, `\\\\${host}/`, ` /\t/${host}/`];
  for (const url of spellings) await run("get", ok, { url });
  other.close();
  expect(headers).toEqual(spellings.map(() => undefined));
});

/** Another origin, which answers 401 to anyone, and the requests that it has had. */
async function stranger() {
  const seen = [];
  const site = await serveSite("", (request, response) => {
    const isPreflight = request.method === "OPTIONS";
    if (!isPreflight) seen.push(request.headers);
    const allowed = { "access-control-allow-origin": "*", "access-control-allow-headers": "authorization, x-api-key" };
    return response.writeHead(isPreflight ? 204 : 401, allowed).end();
  });
  return { ...site, seen };
}

test("a <base href> of another origin does not get the authorization, or fire a hook", async ({ run, page }) => {
  const other = await stranger();
  await run("get", ok);
  await page.getByRole("link", { name: "home" }).click();
  await page.evaluate((href) => document.head.prepend(Object.assign(document.createElement("base"), { href })), other.url);
  await page.goBack();
  await expect(page.locator("li")).toHaveText([/fine/, /"status":401/]);
  other.close();
  expect(other.seen.map((headers) => headers.authorization)).toEqual([undefined]);
});

test("after a redirect, only the own origin's status fires a hook, and redirects can be refused", async ({ run }) => {
  const other = await stranger();
  const away = reply(307, "", { location: other.url });
  const { result, seen } = await run("no-redirects", away);
  expect([result, seen.length, other.seen]).toEqual([{ Err: { Redirected: "GET /api/thing" } }, 1, []]);
  expect((await run("get", away)).result).toMatchObject({ Err: { Status: { status: 401 } } });
  other.close();
  const within = (response, count) => (count === 1 ? reply(307, "", { location: "/api/new" }) : reply(401))(response);
  expect((await run("get", within, { results: 2 })).lines[1]).toBe("401 from /api/thing");
});

test("a header that the browser drops gets a warning", async ({ run, problems }) => {
  expect((await run("cookie-header", ok)).seen[0].headers.cookie).toBe("id=7");
  expect(problems.splice(0)).toEqual([expect.stringContaining("the header `cookie` of GET /api/thing was not sent")]);
});

test("an error's text names its cause and its request", async ({ run }) => {
  for (const [answer, cause] of [
    [reply(500), "status 500"],
    [reply(200, "<!doctype html>"), "it is HTML or XML, not JSON"],
    [(response) => response.destroy(), "Failed to fetch"],
  ]) {
    const { result } = await run("error-text", answer, { url: "/thing?typed=1" });
    expect(result.Ok).toContain(`${cause} (GET /api/thing)`);
  }
  expect((await run("bad-header", ok)).result.Err.Invalid).toContain("the header `x-note`");
});

test("an error for a bad URL repeats neither its query nor its password", async ({ run }) => {
  for (const [url, message] of [
    [`http://127.0.0.1:1x/api?token=${"x".repeat(5000)}`, "the URL is not valid (GET http://127.0.0.1:1x/api)"],
    ["http://ada:hunter2@127.0.0.1:1/me", "a URL must not hold a user's name or password (GET http://127.0.0.1:1/me)"],
  ]) {
    expect((await run("get", ok, { url })).result).toEqual({ Err: { Invalid: message } });
  }
});
