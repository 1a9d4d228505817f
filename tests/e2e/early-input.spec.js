// What a user does in a server's page before the wasm has come. See also everywhere/hydration.spec.js.

import { test as base, expect } from "./support/fixtures.js";
import { startServer } from "./support/server.js";

const test = base.extend({
  baseURL: async ({}, use) => {
    const server = await startServer("served");
    await use(server.url);
    await server.stop();
  },
});

const db = async (page) => JSON.parse(await page.locator("#db").textContent());
const offset = (page) => page.evaluate(() => Math.round(scrollY));

/** Lets the wasm come, and gives the db once the app has run for a while. */
async function hydrate(page) {
  await page.evaluate(() => letWasmCome());
  await expect.poll(async () => (await db(page)).ticks).toBeGreaterThan(3);
  return db(page);
}

async function wheelTo(page, to) {
  await page.mouse.move(5, 300);
  await page.mouse.wheel(0, to - (await offset(page)));
  await expect.poll(() => offset(page)).toBe(to);
}

test.beforeEach(async ({ page }) => {
  await page.addInitScript(() => {
    const [own, gate] = [fetch, new Promise((open) => (window.letWasmCome = open))];
    window.fetch = (url, ...rest) => (String(url).endsWith(".wasm") ? gate.then(() => own(url, ...rest)) : own(url, ...rest));
  });
  await page.goto("/early/1");
});

test("clicks reach their own handlers, each once, in the order of the last", async ({ page }) => {
  for (const id of ["a", "b", "c", "d", "a"]) await page.locator(`#${id}`).click();
  expect((await hydrate(page)).log).toEqual(["made", "b", "c", "d", "a"]);
});

test("what the browser has done for a click is not done again", async ({ page }) => {
  await page.getByText("Agree", { exact: true }).click();
  await page.getByText("More", { exact: true }).click();
  expect((await hydrate(page)).agreed).toBe(true);
  await expect(page.locator("#details")).toHaveAttribute("open");
});

test("a click on a button that stored data turns into its opposite is dropped", async ({ page }) => {
  await page.evaluate(() => localStorage.setItem("theme", '"dark"'));
  await page.getByRole("button", { name: "Dark" }).click();
  expect((await hydrate(page)).theme).toBe("dark");
});

test("a button may still prevent its form's submission", async ({ page }) => {
  await page.locator("#preview").click();
  expect((await hydrate(page)).log).toEqual(["made", "preview"]);
});

test("text that is typed after a submission or a click is neither sent nor cleared", async ({ page }) => {
  await page.locator("#name").press("Enter");
  await page.locator("#clear").click();
  await page.locator("#name").fill("half a");
  expect(await hydrate(page)).toMatchObject({ name: "half a", log: ["made"] });
});

test("what was submitted on one route is not sent on another after Back", async ({ page }) => {
  await hydrate(page);
  await page.locator("#next").click();
  await page.reload();
  await page.locator("#name").press("Enter");
  await Promise.all([page.waitForEvent("load"), page.evaluate(() => history.back())]);
  expect(await hydrate(page)).toMatchObject({ page: { Early: 1 }, log: ["made"] });
});

test("neither an anchor nor `use:focus` takes the page from a user who has gone on", async ({ page }) => {
  await page.locator("#to-anchor").click();
  await wheelTo(page, 3000);
  await hydrate(page);
  expect(await offset(page)).toBe(3000);
});

test("a reload shows the page where it was at once, and leaves it where the user takes it", async ({ page }) => {
  await hydrate(page);
  await wheelTo(page, 3000);
  await page.reload();
  await expect.poll(() => offset(page)).toBe(3000);
  await wheelTo(page, 500);
  await hydrate(page);
  expect(await offset(page)).toBe(500);
});

test("a page that Back takes from the browser's cache loads its data again, and has no old input", async ({ page }) => {
  await hydrate(page);
  await page.locator("#name").pressSequentially("!");
  // Either keeps a page out of the back-forward cache.
  await page.evaluate(async () => {
    addEventListener("unload", () => {});
    await new Promise((held) => navigator.locks.request("held", () => new Promise(held)));
  });
  await page.goto("/api/songs");
  await page.goBack({ waitUntil: "commit" });
  await page.waitForFunction(() => document.readyState == "complete");
  expect(await db(page)).toMatchObject({ ticks: 0 });
  expect((await hydrate(page)).name).toBe("Ada");
  await expect(page.locator("#name")).toHaveValue("Ada");
  await expect.poll(() => page.evaluate(() => performance.getEntriesByName(`${origin}/api/songs`).length)).toBe(1);
});
