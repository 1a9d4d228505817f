import { expect } from "../support/fixtures.js";
import { db, hotReload } from "../support/lab.js";
import { field, frames, open, send, shows, test, tool } from "./page.js";

/** One at a time, since navigations that wait in the queue together make one entry. */
async function visit(page, ...numbers) {
  for (const Go of numbers) {
    await send(page, { Go });
    await page.waitForURL(`**/n/${Go}`);
  }
}

async function holdBack(page, parts) {
  await open(page, parts);
  await visit(page, 1, 2);
  await send(page, { Guard: null });
  await page.evaluate(() => history.back());
  await expect(page.locator("#held")).toHaveText("Number(1)");
  await expect(page).toHaveURL(/n\/2$/);
}

for (const parts of ["tools", "tools replay"]) {
  test(`a held Back is still held after a hot reload, and goes back (${parts})`, async ({ page }) => {
    await holdBack(page, parts);
    await hotReload(page);
    await expect(page.locator("#held")).toHaveText("Number(1)");
    await send(page, "Discard");
    await shows(page, "Number(1) by Some(Traverse)");
  });
}

test("a held Back goes back after a look at the past", async ({ page }) => {
  await holdBack(page, "tools");
  await tool(page, "Debugger").click();
  await page.getByLabel("Moment").press("Home");
  await shows(page, /Home/);
  await tool(page, "Resume").click();
  await expect(page).toHaveURL(/n\/2$/);
  await send(page, "Discard");
  await shows(page, "Number(1) by Some(Traverse)");
});

test("Back in the past leaves the address with the db, and the history whole", async ({ page }) => {
  await open(page, "tools");
  await visit(page, 1, 2, 3);
  await tool(page, "Debugger").click();
  await page.getByLabel("Moment").press("Home");
  await page.evaluate(() => history.back());
  await page.waitForTimeout(300);
  await tool(page, "Resume").click();
  await shows(page, /Number\(2\)/);
  await expect(page).toHaveURL(/n\/2$/);
  await page.evaluate(() => history.forward());
  await shows(page, /Number\(3\)/);
  await expect(page).toHaveURL(/n\/3$/);
});

test("a held Back goes back after another tab has written", async ({ page, context }) => {
  await holdBack(page, "persist");
  await field(await open(await context.newPage(), "persist"), "name").fill("Ada");
  await expect(field(page, "name")).toHaveValue("Ada");
  await send(page, "Discard");
  await shows(page, "Number(1) by Some(Traverse)");
});

for (const wait of [0, 1, 20]) {
  test(`a Back that is resumed after ${wait} ms goes back, and Forward returns`, async ({ page }) => {
    await open(page, "");
    await visit(page, 1, 2);
    await send(page, { Guard: wait });
    await page.evaluate(() => history.back());
    await shows(page, "Number(1) by Some(Traverse)");
    await page.waitForTimeout(700);
    await expect(page).toHaveURL(/n\/1$/);
    await page.evaluate(() => history.forward());
    await shows(page, "Number(2) by Some(Traverse)");
  });
}

test("Back is held and resumed after the browser's reload", async ({ page }) => {
  await open(page, "persist");
  await visit(page, 1, 2);
  await expect(page).toHaveURL(/n\/2$/);
  await page.reload();
  await shows(page, "Number(2) by Some(Load)");
  await send(page, { Guard: null });
  await page.evaluate(() => history.back());
  await expect(page.locator("#held")).toHaveText("Number(1)");
  await expect(page).toHaveURL(/n\/2$/);
  await send(page, "Discard");
  await shows(page, "Number(1) by Some(Traverse)");
});

test("after 2,000 navigations the address catches up, and a held Back goes back", async ({ page, problems }) => {
  test.setTimeout(120_000);
  await open(page, "");
  await send(page, ...Array.from({ length: 2000 }, (_, Go) => ({ Go })));
  await shows(page, "Number(1999) by Some(Push)");
  await expect(page).toHaveURL(/n\/1999$/, { timeout: 30_000 });
  await send(page, { Guard: null });
  await page.evaluate(() => history.back());
  await expect(page.locator("#held")).toHaveText(/Number/);
  const goal = await page.locator("#held").textContent();
  await expect(page).toHaveURL(/n\/1999$/);
  await send(page, "Discard");
  await shows(page, `${goal} by Some(Traverse)`);
  problems.splice(0, Infinity, ...problems.filter((it) => !/Throttling/.test(it)));
});

test("a held link keeps its fragment across a hot reload", async ({ page }) => {
  await open(page, "tools");
  await send(page, { Guard: null });
  await page.click("#link");
  await expect(page.locator("#held")).toHaveText("Number(77)");
  await hotReload(page);
  await send(page, "Discard");
  await shows(page, /Number\(77\)/);
  expect([await page.locator("h1").textContent(), page.url().split("together")[1]]).toEqual(["Number(77) by Some(Push)", "/n/77#end"]);
});

test("a hot reload is no navigation for a guard to hold", async ({ page }) => {
  await open(page, "tools", "/n/2");
  await send(page, { Guard: null });
  await hotReload(page);
  await frames(page);
  expect((await db(page)).held).toBeNull();
});

test("a link that is clicked in the past is followed on resuming, and the history is whole", async ({ page }) => {
  await open(page, "tools");
  await visit(page, 1, 2);
  await tool(page, "Debugger").click();
  await page.getByLabel("Moment").press("Home");
  await page.click("#link");
  await tool(page, "Resume").click();
  await expect(page).toHaveURL(/n\/77#end$/);
  await page.evaluate(() => history.back());
  await shows(page, "Number(2) by Some(Traverse)");
});
