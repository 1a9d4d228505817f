// Focus, ScrollIntoView, CopyText and Modal.

import { db, drawn, expect, hotReload, last, log, send, test } from "./kit.js";

const OK = { Ok: null };

test("Focus takes the row that the same event added, among thousands", async ({ page }) => {
  await send(page, { AddRows: 3 }, { All: [{ AddRows: 2000 }, { Focus: "#rows li:last-child" }] });
  await expect(page.locator(":focus")).toHaveText("row 2002");
  await page.locator("#text").focus();
  await expect(page.locator("#rows [tabindex]")).toHaveCount(0);
});

test("Focus after a navigation takes the heading of the new page", async ({ page }) => {
  await send(page, { All: [{ Go: { Admin: { User: { id: 7 } } } }, { Focus: "h1" }] });
  await expect(page.locator(":focus")).toHaveText("User 7");
});

test("Focus takes an anchor that is no link", async ({ page }) => {
  await page.evaluate(() => document.body.insertAdjacentHTML("beforeend", '<a id="faq">FAQ</a>'));
  await send(page, { Focus: "#faq" });
  await log(page).toEqual([OK]);
});

test("Focus says that its element is missing or behind a dialog", async ({ page }) => {
  await send(page, { Focus: "#none" });
  await last(page).toEqual({ Err: { NotFound: "#none" } });
  await send(page, { Modal: "#ask" }, { Focus: "#text" });
  await last(page).toEqual({ Err: { Refused: expect.stringContaining("behind a modal") } });
});

test("ScrollIntoView shows the row that the same event added", async ({ page }) => {
  await send(page, { All: [{ AddRows: 300 }, { Scroll: "#rows li:last-child" }] });
  await expect(page.getByText("row 299")).toBeInViewport();
});

test("ScrollIntoView from the handler of a navigation wins over the scroll to the top", async ({ page }) => {
  await page.click("#long");
  await expect(page.locator("h1")).toHaveText("Long");
  await drawn(page);
  await drawn(page);
  await expect(page.locator("#current")).toBeInViewport();
});

test("CopyText fills the clipboard, also without the Clipboard API", async ({ page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await send(page, { Copy: "a\n😀" });
  await log(page).toEqual([OK]);
  expect(await page.evaluate(() => (window.real = navigator.clipboard).readText())).toBe("a\n😀");
  await page.evaluate(() => Object.defineProperty(navigator, "clipboard", { value: undefined }));
  await page.click("#button");
  await send(page, { Copy: "old way" });
  await log(page).toEqual([OK, OK]);
  expect(await page.evaluate(() => window.real.readText())).toBe("old way");
});

test("a Modal yields its button's value, and nothing of that for a later Escape", async ({ page }) => {
  await send(page, { Modal: "#ask" });
  await page.getByText("Yes").click();
  await log(page).toEqual(["yes"]);
  await send(page, { Modal: "#ask" });
  await expect(page.locator("#ask")).toBeVisible();
  await page.keyboard.press("Escape");
  await log(page).toEqual(["yes", ""]);
});

test("a Modal that is opened twice stays open, and cancelling it gives the focus back", async ({ page }) => {
  await page.focus("#button");
  await send(page, { Modal: "#ask" }, { Modal: "#ask" });
  await drawn(page);
  await expect(page.locator("#ask")).toBeVisible();
  await send(page, { Cancel: "#ask" });
  await expect(page.locator("#button")).toBeFocused();
  await log(page).toEqual([]);
});

test("removing a child closes its Modal and gives the focus back", async ({ page }) => {
  await page.focus("#button");
  await send(page, "OpenSheet");
  await expect(page.getByText("Done")).toBeFocused();
  await send(page, "CloseSheet");
  await expect(page.locator("#button")).toBeFocused();
});

test("a child that is started anew keeps its Modal open", async ({ page }) => {
  await send(page, "OpenSheet", "OpenSheet");
  await drawn(page);
  await expect(page.locator("#sheet:modal")).toBeVisible();
  await page.evaluate(() => ["CloseSheet", "OpenSheet"].forEach((event) => domino.dispatch(event)));
  await drawn(page);
  await expect(page.locator("#sheet:modal")).toBeVisible();
});

test("a Modal ends when a navigation takes its dialog away", async ({ page }) => {
  await send(page, { Modal: "#ask" });
  await page.getByText("More").click();
  await expect(page.locator("h1")).toHaveText("Users");
  await log(page).toEqual([""]);
});

test("a dialog that a navigation took away does not come back with a hot reload", async ({ page }) => {
  await send(page, { Modal: "#ask" });
  await page.getByText("More").click();
  await page.click("#home");
  await expect(page.locator("h1")).toHaveText("Home");
  await hotReload(page);
  await drawn(page);
  await expect(page.locator("#ask")).toBeHidden();
});

test("a Modal is open again after a hot reload, and still answers", async ({ page }) => {
  await send(page, "OpenSheet");
  await expect(page.locator("#sheet")).toBeVisible();
  await hotReload(page);
  await page.getByText("Done").click();
  await expect.poll(async () => (await db(page)).sheet).toBe(null);
});
