// Hydration with the other parts, in static pages, and in an app of Leptos's. See also everywhere/hydration.spec.js.

import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { test as base, distOf, expect } from "./support/fixtures.js";
import { hotReload } from "./support/lab.js";
import { startServer } from "./support/server.js";
import { serveSite } from "./support/site.js";

const test = base.extend({
  mode: [null, { option: true }],
  baseURL: async ({ mode }, use) => {
    const server = await startServer("served", mode ? [mode] : []);
    await use(server.url);
    await server.stop();
  },
  fetched: async ({ page }, use) => {
    const paths = [];
    page.on("request", (request) => request.url().includes("/api/") && paths.push(new URL(request.url()).pathname));
    await use(paths);
  },
});

const db = (page) => expect.poll(async () => JSON.parse(await page.locator("#db").textContent()));
const running = (page) => expect(page.locator("#db")).not.toContainText('"ticks":0');
const songs = (page) => page.locator("#songs li");
const start = (page) => page.waitForFunction(() => window.start).then(() => page.evaluate(() => start()));

test("a link works before the wasm, the browser finishes a slow load, and then the router has the links", async ({ page, fetched }) => {
  await page.goto("/?wait");
  const [reply] = await Promise.all([page.waitForResponse("**/slow"), page.locator("#slow").click()]);
  expect(await reply.text()).toContain('id="loading"');
  await expect(songs(page)).toHaveText(["Late"]);
  await expect(page.locator("#loading")).toHaveCount(0);
  await page.evaluate(() => (window.stays = true));
  await page.locator("#home").click();
  await expect(songs(page)).toHaveCount(3);
  await expect(page).toHaveTitle("/");
  await expect(page.locator("meta[name=description]")).toHaveAttribute("content", "/");
  expect([fetched, await page.evaluate(() => stays)]).toEqual([["/api/slow", "/api/songs"], true]);
});

test("stored data shows after hydration, takes a class of the server's away, and follows another tab", async ({ page, context, fetched }) => {
  await page.goto("/?wait");
  await page.evaluate(() => localStorage.setItem("theme", '"dark"'));
  await expect(page.locator("#theme")).toHaveClass("light");
  await start(page);
  await expect(page.locator("#theme")).toHaveText("dark");
  await expect(page.locator("#theme")).toHaveClass("");
  const other = await context.newPage();
  await other.goto("/?wait");
  await other.evaluate(() => localStorage.setItem("theme", '"warm"'));
  await expect(page.locator("#theme")).toHaveText("warm");
  expect(fetched).toEqual([]);
});

test("a hot reload brings back the db from before it, not the server's", async ({ page }) => {
  await page.goto("/");
  await running(page);
  await page.locator("#name").fill("Grace");
  await page.locator("#counter").click();
  await hotReload(page);
  await db(page).toMatchObject({ name: "Grace", counter: 1 });
  await expect(page.locator("#name")).toHaveValue("Grace");
  await expect(songs(page)).toHaveCount(3);
});

for (const [how, message] of [
  ["text", 'i:nth-child(2)` the server\'s page has the text "server", and the browser\'s view the text "browser"'],
  ["attribute", 'a:nth-child(1)` the server\'s page has href="server", and the browser\'s view href="browser"'],
  ["nesting", "table:nth-child(1)` the server's page has <tbody>, and the browser's view <tr>"],
]) {
  test(`a debug build says where the ${how} differs, and goes on`, async ({ page, problems }) => {
    await page.goto(`/odd/${how}`);
    await running(page);
    expect(problems.splice(0)).toEqual([expect.stringContaining(message)]);
    await expect(page.locator("#odd")).toHaveCount(1);
  });
}

test("prerendered pages hydrate on a static host, also as its fallback for another route", async ({ page, fetched }, info) => {
  const folder = info.outputPath("site");
  cpSync(distOf("served"), folder, { recursive: true });
  execFileSync(distOf("served-server"), ["--port", "0", "--site", folder, "--prerender"]);
  expect(readFileSync(`${folder}/404.html`, "utf8")).toContain("<title>/not-found</title>");
  const site = await serveSite(folder, (request, response) => request.url == "/api/songs" && response.end('["Own"]'));
  await page.goto(`${site.url}/?from=elsewhere`);
  await running(page);
  await expect(songs(page)).toHaveCount(3);
  expect(fetched).toEqual([]);
  await page.goto(`${site.url}/text?text=unlisted`);
  await expect(page.locator("#text")).toHaveText("unlisted");
  await expect(songs(page)).toHaveText(["Own"]);
  site.close();
});

test.describe("in a leptos_axum app", () => {
  test.use({ mode: "--leptos" });

  test("stores hydrate beside the app's own signals and resources", async ({ page, fetched }) => {
    await page.goto("/?wait");
    await expect(songs(page)).toHaveCount(3);
    await expect(page.locator("#word")).toHaveText("resolved");
    await page.getByLabel("User").fill("early");
    await page.evaluate(() => (window.sent = [...document.querySelectorAll("button, li, input, #word")]));
    await start(page);
    await running(page);
    for (const [id, count] of [["plain", "41"], ["counter", "1"], ["host", "1"]]) {
      await page.locator(`#${id}`).click();
      await expect(page.locator(`#${id}`)).toHaveText(count);
    }
    await db(page).toMatchObject({ form: { texts: { user: ["early"] } } });
    expect([fetched, await page.evaluate(() => sent.every((it) => it.isConnected))]).toEqual([[], true]);
  });
});
