// IndexedDB as Chromium has it: killed, full, deleted and blocked.

import { chromium } from "@playwright/test";
import { launchOptions } from "./support/browser.js";
import { open, rowsOfANewTab, saved, status } from "./support/disk.js";
import { expect, testOf } from "./support/fixtures.js";
import { gatedTracker } from "./support/gate.js";
import { db, hotReload, send } from "./support/lab.js";

const test = testOf("disk");

test("writes that were waiting when Chromium was killed are delivered once", async ({}, info) => {
  test.slow();
  const gate = await gatedTracker(info.outputPath("board.sqlite"));
  const launch = () => chromium.launchPersistentContext(info.outputPath("profile"), launchOptions);
  const first = await launch();
  const tabs = [await first.newPage(), await first.newPage()];
  for (const page of tabs) await page.goto(gate.url).then(() => expect(page.locator(".live")).toBeVisible());
  gate.goDown();
  for (const [index, page] of [...tabs, ...tabs].entries()) {
    await page.getByLabel("New issue").fill(`Card ${index}`);
    await page.getByLabel("New issue").press("Enter");
    // The other tab has it from the disk.
    await expect(tabs[(index + 1) % 2].locator(".card")).toHaveCount(10 + index);
  }
  const { processInfo } = await (await first.browser().newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const closed = new Promise((done) => first.on("close", done));
  // Its process group, which Playwright has made for it.
  process.kill(-processInfo.find((it) => it.type === "browser").id, "SIGKILL");
  await closed;

  Object.assign(gate, { isDown: false, isLossy: true });
  const second = await launch();
  await (await second.newPage()).goto(gate.url);
  await expect.poll(() => gate.repeats, { timeout: 30_000 }).toBe(4);
  expect(await gate.done()).toEqual([0, 1, 2, 3].map((index) => `added Card ${index}`));
  await second.close();
  await gate.stop();
});

test("a full database is trouble, and the next change saves all", async ({ page, context, baseURL }) => {
  const session = await context.newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: baseURL, quotaSize: 1_000_000 });
  await open(page, { Put: [1, "small"] });
  await page.evaluate(() => domino.dispatch({ Put: [2, Array.from({ length: 200_000 }, Math.random).join()] }));
  await status(page).toMatchObject({ is_saved: false, trouble: { Storage: "Full" } });
  await session.send("Storage.overrideQuotaForOrigin", { origin: baseURL });
  await send(page, { Put: [2, "less"] });
  await saved(page);
  expect(await rowsOfANewTab(context)).toEqual([[1, "small"], [2, "less"]]);
});

test("a database that is deleted or cleared is written again with the next change", async ({ page, context, baseURL }) => {
  await open(page, { Put: [1, "a"] });
  await page.evaluate(() => new Promise((done) => (indexedDB.deleteDatabase("domino.disk").onsuccess = done)));
  await send(page, { Put: [2, "b"] });
  await saved(page);
  await (await context.newCDPSession(page)).send("Storage.clearDataForOrigin", { origin: baseURL, storageTypes: "indexeddb" });
  await send(page, { Put: [3, "c"] });
  await saved(page);
  expect(await rowsOfANewTab(context)).toEqual([[1, "a"], [2, "b"], [3, "c"]]);
});

test("a database that another tab holds up is trouble until it lets go", async ({ page, context }) => {
  const other = await open(await context.newPage());
  await other.evaluate(() => new Promise((done) => (indexedDB.open("domino.disk").onsuccess = (it) => ((window.held = it.target.result), (indexedDB.deleteDatabase("domino.disk").onblocked = () => done())))));
  await page.goto("/");
  await send(page, { Put: [1, "a"] });
  await status(page).toMatchObject({ is_loaded: false, trouble: { Storage: { Unavailable: expect.stringContaining("blocked") } } });
  await other.evaluate(() => window.held.close());
  await send(page, { Put: [2, "b"] });
  await saved(page);
  expect(await rowsOfANewTab(context)).toEqual([[1, "a"], [2, "b"]]);
});

test("a page without IndexedDB goes on, and says so", async ({ page }) => {
  await page.addInitScript(() => Object.defineProperty(window, "indexedDB", { value: undefined }));
  await page.goto("/");
  await send(page, { Put: [1, "a"] });
  await status(page).toMatchObject({ trouble: { Storage: { Unavailable: "this browser has no IndexedDB" } } });
  await expect(page.getByText("1 rows")).toBeVisible();
});

test("neither a look at the past nor a hot reload changes what is stored", async ({ page, context }) => {
  await open(page, { Put: [1, "a"] }, { Put: [2, "b"] });
  await page.getByRole("button", { name: "Debugger" }).click();
  await page.getByLabel("Moment").press("Home");
  await open(await context.newPage(), { Remove: 1 }, { Put: [3, "c"] });
  await page.getByLabel("Moment").press("End");
  await expect.poll(async () => (await db(page)).rows).toEqual(await rowsOfANewTab(context));
  await hotReload(page);
  await send(page, { Put: [2, "B"] });
  await saved(page);
  expect(new Map(await rowsOfANewTab(context))).toEqual(new Map([[2, "B"], [3, "c"]]));
});
