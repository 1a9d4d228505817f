// Shortcut, WindowSize, MediaQuery, InView, and the coeffects for where the user is.

import { drawn, expect, hotReload, last, log, send, test } from "./kit.js";

const press = async (page, ...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

test("a shortcut is quiet in a field unless it asks, and leaves Enter to a button", async ({ page }) => {
  await send(page, { Shortcut: "n" }, { Shortcut: "?" }, { Shortcut: "enter" }, { ShortcutWhileTyping: "mod+k" });
  await press(page, "n", "Shift+Slash", "Control+n", "Meta+k");
  await page.focus("#text");
  await press(page, "n", "Control+k");
  await page.focus("#button");
  await press(page, "Enter", "n");
  await log(page).toEqual(["n", "?", "mod+k", "n"]);
  await expect(page.locator("#text")).toHaveValue("n");
});

test("mod is Command on a Mac", async ({ page }) => {
  await page.evaluate(() => Object.defineProperty(navigator, "platform", { value: "MacIntel" }));
  await send(page, { Shortcut: "mod+k" }, { Shortcut: "n" });
  await press(page, "Control+k", "n", "Meta+k");
  await log(page).toEqual(["n", "mod+k"]);
});

test("a shortcut is quiet while an IME composes", async ({ page, context }) => {
  await send(page, { ShortcutWhileTyping: "escape" }, { ShortcutWhileTyping: "mod+k" });
  await page.focus("#text");
  const session = await context.newCDPSession(page);
  await session.send("Input.imeSetComposition", { text: "に", selectionStart: 1, selectionEnd: 1 });
  await press(page, "Escape");
  await session.send("Input.insertText", { text: "に" });
  await press(page, "Control+k");
  await log(page).toEqual(["mod+k"]);
});

test("a held key repeats only a shortcut that asks", async ({ page }) => {
  await send(page, { Shortcut: "a" }, { ShortcutRepeating: "b" });
  for (const key of "aaabb") await page.keyboard.down(key);
  await log(page).toEqual(["a", "b", "b"]);
});

test("in a modal dialog only a shortcut within it is heard", async ({ page }) => {
  await send(page, { Shortcut: "n" }, { ShortcutWithin: ["y", "dialog"] });
  await press(page, "y");
  await send(page, { Modal: "#ask" });
  await expect(page.locator("#ask")).toBeVisible();
  await press(page, "n", "y");
  await log(page).toEqual(["dialog"]);
});

test("a shortcut within a dialog goes ahead of one within what is around it", async ({ page }) => {
  await send(page, { ShortcutWithin: ["x", "body"] }, { ShortcutWithin: ["x", "dialog"] }, { Modal: "#ask" });
  await expect(page.locator("#ask")).toBeVisible();
  await press(page, "x");
  await log(page).toEqual(["dialog"]);
});

test("a shortcut of Shift and a sign is heard", async ({ page }) => {
  await send(page, { Shortcut: "mod+shift+." }, { Shortcut: "shift+/" }, { Shortcut: "mod+shift+7" });
  await press(page, "Control+Shift+Period", "Shift+Slash", "Control+Shift+Digit7");
  await log(page).toEqual(["mod+shift+.", "shift+/", "mod+shift+7"]);
});

test("a shortcut is heard once after a hot reload, and not after it is cancelled", async ({ page }) => {
  await send(page, { Shortcut: "a" }, { Shortcut: "b" });
  await hotReload(page);
  await press(page, "a");
  await send(page, { Cancel: "a" });
  await press(page, "a", "b");
  await log(page).toEqual(["a", "b"]);
});

test("WindowSize and MediaQuery answer at once and after a change", async ({ page }) => {
  await send(page, "WindowSize", { Media: "(max-width: 40em)" });
  await log(page).toEqual([[1280, 720], false]);
  await page.setViewportSize({ width: 500, height: 600 });
  await log(page, (all) => all.slice(2)).toEqual(expect.arrayContaining([[500, 600], true]));
});

test("MediaQuery's last answer is true to the window after a look at the past", async ({ page }) => {
  await send(page, { Media: "(max-width: 1000px)" }, { AddRows: 1 });
  await page.getByRole("button", { name: "Debugger" }).click();
  await page.getByLabel("Moment").press("Home");
  await page.setViewportSize({ width: 900, height: 700 });
  await drawn(page);
  await page.getByLabel("Moment").press("End");
  await last(page).toBe(true);
});

test("InView follows the last row as rows come", async ({ page }) => {
  await send(page, { InView: "#rows li:last-child" }, { AddRows: 1 });
  await log(page).toEqual([true]);
  await send(page, { AddRows: 1 });
  await log(page).toEqual([true, true]);
  await send(page, { AddRows: 500 });
  await log(page).toEqual([true, true, false]);
  await page.getByText("row 501").scrollIntoViewIfNeeded();
  await log(page).toEqual([true, true, false, true]);
});

test.describe(() => {
  test.use({ locale: "pt-BR", timezoneId: "Pacific/Kiritimati" });

  test("Today, TimeZone and Language are the user's", async ({ page }) => {
    await page.clock.setFixedTime("2030-12-31T11:00:00Z");
    await send(page, "Locale");
    await log(page).toEqual([["2031-01-01", "Pacific/Kiritimati", "pt-BR"]]);
  });
});
