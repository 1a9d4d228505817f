// The tracker while its API is down.

import { test as base, expect } from "./support/fixtures.js";
import { gatedTracker } from "./support/gate.js";

const TITLE = "Remember the last search";

const test = base.extend({
  gate: async ({}, use, info) => {
    const gate = await gatedTracker(info.outputPath("board.sqlite"));
    await use(gate);
    await gate.stop();
  },
  page: async ({ page, gate }, use) => {
    await page.goto(gate.url);
    await expect(page.locator(".live")).toBeVisible();
    await expect(card(page, TITLE)).toBeVisible();
    gate.goDown();
    await use(page);
  },
});

const card = (page, name) => page.getByRole("listitem", { name, exact: true });
const button = (within, name) => within.getByRole("button", { name });
const waiting = (page) => page.locator(".outbox li");
const add = (page, title) => page.getByLabel("New issue").fill(title).then(() => page.getByLabel("New issue").press("Enter"));

async function move(page, title) {
  for (const key of ["Space", "ArrowRight", "Space"]) await card(page, title).press(key);
}

async function describe(page, title, text) {
  await card(page, title).click();
  await page.getByLabel("Description").fill(text);
  await button(page, "Save").click();
  await expect(page.getByRole("dialog")).toBeHidden();
}

/** Another tab has them only from the disk. */
async function laterVisit(page, gate, count) {
  const later = await page.context().newPage();
  await later.goto(gate.url);
  await expect(waiting(later)).toHaveCount(count);
  await page.close();
  return later;
}

test("a card that is added, edited and moved offline arrives so from a later visit", async ({ page, gate }) => {
  await add(page, "New");
  await describe(page, "New", "Words");
  await move(page, "New");
  const later = await laterVisit(page, gate, 3);
  await expect(later.getByRole("list", { name: "Doing" })).toContainText("NewWords");
  gate.isDown = false;
  await later.reload();
  await expect.poll(gate.done, { timeout: 20_000 }).toEqual(["added New", "edited New", "moved to Doing New"]);
});

test("a later visit names the cards that the waiting changes are about", async ({ page, gate }) => {
  await move(page, TITLE);
  await expect(waiting(page)).toContainText(TITLE);
  const later = await laterVisit(page, gate, 1);
  await expect(card(later, TITLE)).toBeVisible();
  await expect(waiting(later)).toContainText(TITLE);
});

test("a waiting deletion names its card", async ({ page }) => {
  await card(page, TITLE).click();
  await button(page, "Delete").click();
  await expect(waiting(page)).toContainText(TITLE);
});

test("an edit of a card whose adding was discarded is refused with its text, and the rest go on", async ({ page, gate }) => {
  await add(page, "Gone");
  await describe(page, "Gone", "Words");
  await add(page, "Stays");
  await button(waiting(page).first(), "Discard").click();
  const later = await laterVisit(page, gate, 2);
  gate.isDown = false;
  await later.reload();
  await expect.poll(gate.done, { timeout: 20_000 }).toEqual(["added Stays"]);
  await expect(later.locator(".outbox .refused")).toContainText("Words");
});

test("a write that is redirected to a sign-in page is not taken for done", async ({ page }) => {
  const redirect = (route) => (route.request().method() === "POST" ? route.fulfill({ status: 302, headers: { location: "/" } }) : route.fallback());
  await page.route("**/api/issues", redirect);
  await add(page, "Precious");
  await expect(waiting(page)).toContainText("Precious");
});

test("the list of waiting changes leaves the last card of a long column within reach", async ({ page }) => {
  for (let index = 0; index < 8; index++) await add(page, `Card ${index}`);
  await expect(waiting(page)).toHaveCount(8);
  await page.getByRole("list", { name: "To do" }).locator(".card").last().click({ timeout: 5000 });
  await expect(page.getByRole("dialog")).toBeVisible();
});
