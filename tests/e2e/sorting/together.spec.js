// Reordering with the other parts, and while the lists change.

import { hotReload } from "../support/lab.js";
import { at, carry, drag, expect, ghost, item, lift, list, marks, moves, open, order, press, range, said, send, set, test } from "./page.js";

const VIRTUAL = { kind: "Virtual", lists: { A: range(1000) }, css: ".list { height: 300px }" };

test("a move is one step of undo, and the focus goes back with the item", async ({ page }) => {
  await open(page);
  await lift(page, 1, "ArrowDown", "ArrowRight", "Space");
  await order(page, "B").toEqual([5, 1, 6]);
  await send(page, "Undo");
  await order(page, "A").toEqual([1, 2, 3, 4]);
  await expect(item(page, 1)).toBeFocused();
});

test("a drag goes on while a second tab moves the same item", async ({ page, context }) => {
  const other = await context.newPage();
  await open(other);
  await open(page);
  await carry(page, await at(item(page, 1)), await at(list(page, "C")));
  await send(other, { Moved: { item: 1, to: "B", before: null } });
  await order(page, "B").toEqual([5, 6, 1]);
  await expect(ghost(page)).toBeVisible();
  await page.mouse.up();
  await order(other, "C").toEqual([1]);
});

test("a move by keyboard keeps its place while rows come, go and change places", async ({ page }) => {
  await open(page);
  await lift(page, 1, "ArrowDown", "ArrowDown");
  await set(page, { A: [7, 8, 3, 4, 1], B: [] });
  await expect(item(page, 4)).toHaveAttribute("data-drop", "before");
  await set(page, { A: [7, 8, 3, 4], B: [1] });
  await press(page, "Space");
  await order(page, "A").toEqual([7, 8, 3, 1, 4]);
});

test("a drag ends without an event when its item or the whole view goes", async ({ page }) => {
  await open(page);
  for (const [id, event] of [[1, { Set: [["A", [2, 3]], ["C", []]] }], [2, { Show: "Controls" }]]) {
    await carry(page, await at(item(page, id)), await at(list(page, "C")));
    await send(page, event);
    await expect(marks(page)).toHaveCount(0);
    await page.mouse.up();
  }
  expect(await moves(page)).toEqual([]);
});

test("the debugger jumps to before a move, where a drag changes nothing", async ({ page }) => {
  await open(page);
  await drag(page, await at(item(page, 1)), await at(list(page, "C")));
  await page.getByRole("button", { name: "Debugger" }).click();
  await page.getByRole("button", { name: /^Jump to Set/ }).click();
  await order(page, "A").toEqual([1, 2, 3, 4]);
  await drag(page, await at(item(page, 2)), await at(list(page, "C")));
  await expect(marks(page)).toHaveCount(0);
  await page.getByLabel("Moment").press("End");
  await order(page, "C").toEqual([1]);
});

test("a hot reload keeps the order and the focus, and ends a move", async ({ page }) => {
  await open(page);
  await lift(page, 1, "ArrowDown", "Space", "Space", "ArrowDown");
  await hotReload(page);
  await order(page, "A").toEqual([2, 1, 3, 4]);
  await expect(item(page, 1)).toBeFocused();
  await expect(marks(page)).toHaveCount(0);
});

test("in a virtual list an item is dragged far past the rows that were mounted", async ({ page }) => {
  await open(page, VIRTUAL);
  await carry(page, await at(item(page, 1)), await at(list(page, "A"), 0.5, 0.45));
  await list(page, "A").evaluate((list) => (list.scrollTop = 20_000));
  await expect(item(page, 504)).toHaveAttribute("data-drop", "before");
  await page.mouse.up();
  expect(await moves(page)).toEqual([{ item: 1, to: "A", before: 504 }]);
});

test("in a virtual list the arrows count every row", async ({ page }) => {
  await open(page, VIRTUAL);
  await lift(page, 1, ...Array(40).fill("ArrowDown"));
  await expect(said(page)).toHaveText("Place 41 of 1000 in A.");
  await press(page, "Space");
  expect(await moves(page)).toEqual([{ item: 1, to: "A", before: 42 }]);
  await expect(item(page, 1)).toBeFocused();
});

for (const [key, place, before] of [["Home", 1, 1], ["End", 1000, null]]) {
  test(`in a virtual list ${key} goes to place ${place}, and shows it`, async ({ page }) => {
    await open(page, VIRTUAL);
    await list(page, "A").evaluate((list) => (list.scrollTop = 20_000));
    await lift(page, 503, key);
    await expect(said(page)).toHaveText(`Place ${place} of 1000 in A.`);
    await expect(item(page, place)).toBeInViewport();
    await press(page, "Space");
    expect(await moves(page)).toEqual([{ item: 503, to: "A", before }]);
  });
}

test("in a virtual list a place that was chosen by keyboard stays when the list is scrolled away", async ({ page }) => {
  await open(page, VIRTUAL);
  await lift(page, 1, "ArrowDown");
  await list(page, "A").evaluate((list) => (list.scrollTop = 20_000));
  await expect(item(page, 503)).toBeInViewport();
  await press(page, "Space");
  expect(await moves(page)).toEqual([{ item: 1, to: "A", before: 3 }]);
});

test("an item that is dropped at the end of another virtual list keeps the focus", async ({ page }) => {
  await open(page, { ...VIRTUAL, lists: { A: [2000], B: range(1000) } });
  await lift(page, 2000, "ArrowRight", "End", "Space");
  await expect(list(page, "B").locator("#i2000")).toBeFocused();
});

test("an item is moved among three thousand", async ({ page }) => {
  await open(page, { lists: { A: range(3000) } });
  await item(page, 2000).evaluate((item) => item.scrollIntoView({ block: "center" }));
  await drag(page, await at(item(page, 2000)), await at(item(page, 2003), 0.5, 0.2));
  expect(await moves(page)).toEqual([{ item: 2000, to: "A", before: 2003 }]);
});
