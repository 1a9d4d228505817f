import { expect, item, lift, list, marks, moves, open, order, press, range, said, test } from "./page.js";

test("the keys move an item within a list and to the next, and each step is announced", async ({ page }) => {
  await open(page);
  await lift(page, 1);
  await expect(said(page)).toHaveText("Picked up Item 1. Place 1 of 4 in A.");
  await press(page, "End", "ArrowUp");
  await expect(said(page)).toHaveText("Place 3 of 4 in A.");
  await press(page, "Enter");
  await order(page, "A").toEqual([2, 3, 1, 4]);
  await press(page, "Space", "ArrowRight", "Home", "Space");
  await expect(said(page)).toHaveText("Dropped Item 1 at place 1 of 3 in B.");
  await order(page, "B").toEqual([1, 5, 6]);
  await expect(item(page, 1)).toBeFocused();
});

test("Escape gives up, and so does leaving the item", async ({ page }) => {
  await open(page);
  await lift(page, 2, "ArrowRight", "Escape");
  await expect(said(page)).toHaveText("Item 2 stays at place 2 of 4 in A.");
  await lift(page, 2, "ArrowRight", "Tab");
  await expect(marks(page)).toHaveCount(0);
  expect(await moves(page)).toEqual([]);
});

test("Escape gives up also after Tab has gone to a control in the item", async ({ page }) => {
  await open(page, { kind: "Controls", lists: { A: [1, 2] }, css: ".list { width: 900px }" });
  await lift(page, 1, "ArrowDown", "Tab", "Escape");
  await expect(marks(page)).toHaveCount(0);
});

test("the chosen place is scrolled into sight, and so is the item once it is dropped", async ({ page }) => {
  await open(page, { lists: { A: range(30) }, css: ".list { height: 200px; overflow: auto }" });
  await lift(page, 1, ...Array(10).fill("ArrowDown"));
  await expect(page.locator("[data-drop]")).toBeInViewport();
  await press(page, "End", "Space");
  await order(page, "A").toEqual([...range(29, 2), 1]);
  await expect(item(page, 1)).toBeInViewport({ ratio: 0.9 });
});

test("an item that is dropped at the end of another, long list is in sight", async ({ page }) => {
  await open(page, { lists: { A: [100], B: range(30) }, css: ".list { height: 200px; overflow: auto }" });
  await lift(page, 100, "ArrowRight", "End", "Space");
  await expect(list(page, "B").locator("#i100")).toBeInViewport({ ratio: 0.9 });
});

test("in a modal dialog the steps are heard, and the first Escape leaves it open", async ({ page }) => {
  await open(page, { kind: "Dialog" });
  await page.locator("dialog:has(main)").evaluate((dialog) => dialog.showModal());
  await lift(page, 1, "ArrowDown", "Escape");
  await expect(page.locator("dialog[open] [aria-live]")).toHaveText("Item 1 stays at place 1 of 4 in A.");
  await press(page, "Escape");
  await expect(item(page, 1)).toBeHidden();
});
