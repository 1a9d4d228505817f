import { at, carry, drag, expect, ghost, item, lift, list, moves, open, order, range, test } from "./page.js";

const GRID = ".list { display: flex; flex-wrap: wrap; align-content: start; width: 300px } .item { width: 100px }";

for (const [direction, onward, start] of [["ltr", "ArrowRight", 0.2], ["rtl", "ArrowLeft", 0.8]]) {
  test(`in a wrapping grid that runs ${direction}, the pointer and the arrows go where they point`, async ({ page }) => {
    await open(page, { lists: { A: range(8) }, css: `${GRID} main { direction: ${direction} }` });
    await drag(page, await at(item(page, 1)), await at(item(page, 5), start));
    await order(page, "A").toEqual([2, 3, 4, 1, 5, 6, 7, 8]);
    await lift(page, 2, "ArrowDown", onward, "Space");
    await order(page, "A").toEqual([3, 4, 1, 5, 2, 6, 7, 8]);
  });
}

test("in a grid the down arrow goes to a shorter last line, and not to the list beside it", async ({ page }) => {
  await open(page, { lists: { A: range(8), B: [9] }, css: GRID });
  await lift(page, 6, "ArrowDown", "Space");
  expect(await moves(page)).toEqual([{ item: 6, to: "A", before: null }]);
});

test("in a CSS grid with one item, a drop to its right lands after it", async ({ page }) => {
  await open(page, { lists: { A: [1], B: [2] }, css: ".list { display: grid; grid-template-columns: repeat(3, 100px); width: 300px }" });
  await drag(page, await at(item(page, 2)), await at(item(page, 1), 1.5, 0.3));
  expect(await moves(page)).toEqual([{ item: 2, to: "A", before: null }]);
});

test("in a row of uneven heights, the pointer's place along the row decides", async ({ page }) => {
  await open(page, { lists: { A: range(5) }, css: `${GRID} .list { width: 600px } #i1, #i5 { height: 150px }` });
  await drag(page, await at(item(page, 5)), await at(item(page, 1), 0.9));
  await order(page, "A").toEqual([1, 5, 2, 3, 4]);
});

test("in a column that runs upwards, an item lands where it is dropped", async ({ page }) => {
  await open(page, { css: ".list { display: flex; flex-direction: column-reverse }" });
  await drag(page, await at(item(page, 1)), await at(item(page, 3), 0.5, 0.1));
  await order(page, "A").toEqual([2, 3, 1, 4]);
});

test("items that a filter hides do not change where one lands", async ({ page }) => {
  await open(page, { lists: { A: range(6) }, css: "#i2 { display: none }" });
  await drag(page, await at(item(page, 1)), await at(item(page, 4), 0.2, 0.9));
  await order(page, "A").toEqual([2, 3, 4, 1, 5, 6]);
});

test("the part of a list that is scrolled out of its panel takes no drop", async ({ page }) => {
  const css = "main { flex-direction: column } section { height: 250px; overflow: auto }";
  await open(page, { kind: "Nested", lists: { A: [1, 2, 3, 4], B: range(30, 5) }, css });
  await item(page, 34).scrollIntoViewIfNeeded();
  await drag(page, await at(item(page, 1)), await at(item(page, 3), 0.5, 0.2));
  expect(await moves(page)).toEqual([{ item: 1, to: "A", before: 3 }]);
});

test("the copy stays under the pointer in a list that is scaled", async ({ page }) => {
  await open(page, { css: "main { scale: 0.5 }" });
  const to = await at(list(page, "C"));
  await carry(page, await at(item(page, 1)), to);
  expect(await at(ghost(page))).toEqual(to.map((it) => expect.closeTo(it, -0.5)));
});

test("the copy is seen outside a virtual list", async ({ page }) => {
  await open(page, { kind: "Virtual", css: ".list { height: 300px }" });
  await carry(page, await at(item(page, 1)), await at(list(page, "C")));
  await expect(ghost(page)).toBeInViewport({ ratio: 0.9 });
});

test("the copy of a table's row keeps the widths of its cells", async ({ page }) => {
  await open(page, { kind: "Table", lists: { A: range(4) }, css: "table { width: 600px; border-spacing: 0 }" });
  const widths = (row) => row.locator("td").evaluateAll((cells) => cells.map((cell) => cell.offsetWidth));
  await carry(page, await at(item(page, 1)), await at(item(page, 3)));
  expect(await widths(ghost(page))).toEqual(await widths(item(page, 1)));
});
