import { launchOptions } from "../support/browser.js";
import { at, carry, db, drag, drawn, expect, ghost, item, list, marks, moves, open, order, range, test } from "./page.js";

// A user has scrollbars, which Playwright hides.
test.use({ launchOptions: { ...launchOptions, ignoreDefaultArgs: [...launchOptions.ignoreDefaultArgs, "--hide-scrollbars"] } });

const scrolled = (locator) => expect.poll(() => locator.evaluate((it) => it.scrollTop));

test("a drag marks where the item would land, and sends one event at its end and no click", async ({ page }) => {
  await open(page);
  await carry(page, await at(item(page, 1)), await at(item(page, 6), 0.5, 0.25));
  await expect(item(page, 1)).toHaveAttribute("data-dragged");
  await expect(item(page, 6)).toHaveAttribute("data-drop", "before");
  expect(await at(ghost(page))).toEqual(await at(item(page, 6), 0.5, 0.25));
  await page.mouse.move(...(await at(list(page, "C"))));
  await expect(list(page, "C")).toHaveAttribute("data-drop", "end");
  expect(await moves(page)).toEqual([]);
  await page.mouse.up();
  await order(page, "C").toEqual([1]);
  expect(await db(page)).toMatchObject({ moves: [{ item: 1, to: "C", before: null }], clicks: 0 });
  await expect(marks(page)).toHaveCount(0);
});

test("Escape, a drop far away and a drop in the same place move nothing, and a shaky click is a click", async ({ page }) => {
  await open(page);
  const [x, y] = await at(item(page, 1));
  await carry(page, [x, y], await at(item(page, 6)));
  await page.keyboard.press("Escape");
  await expect(marks(page)).toHaveCount(0);
  await page.mouse.move(x, y);
  await page.mouse.up();
  await drag(page, [x, y], [1100, 600]);
  await drag(page, [x, y], [x + 30, y]);
  await drawn(page);
  await drag(page, [x, y], [x + 3, y + 3]);
  expect(await moves(page)).toEqual([]);
  expect((await db(page)).clicks).toBe(1);
});

test("a list scrolls while the pointer rests at its edge", async ({ page }) => {
  await open(page, { lists: { A: range(20) }, css: ".list { height: 300px; overflow: auto }" });
  await carry(page, await at(item(page, 1)), await at(list(page, "A"), 0.5, 0.99));
  await scrolled(list(page, "A")).toBe(500);
  await page.mouse.up();
  await order(page, "A").toEqual([...range(19, 2), 1]);
});

test("controls in an item work, and a drag from a link does not follow it", async ({ page }) => {
  await open(page, { kind: "Controls", lists: { A: [1, 2] }, css: ".list { width: 900px } .list .item { height: 60px }" });
  const note = item(page, 1).getByLabel("Note");
  await note.pressSequentially("two words");
  await expect(note).toHaveValue("two words");
  await drag(page, await at(note, 0.02), await at(note, 0.9));
  expect(await note.evaluate((it) => it.selectionEnd - it.selectionStart)).toBe(9);
  await drag(page, await at(item(page, 1).locator("b"), 0.01), await at(item(page, 1).locator("b"), 0.99));
  expect(await page.evaluate(() => String(getSelection()))).toBe("bold words");
  await item(page, 1).getByRole("button").press("Space");
  await expect(marks(page)).toHaveCount(0);

  await drag(page, await at(item(page, 1).getByRole("link")), await at(item(page, 2), 0.5, 0.9));
  await order(page, "A").toEqual([2, 1]);
  await expect(item(page, 1).getByRole("radio")).toBeChecked();
  await expect(note).toHaveValue("two words");
  expect(page.url()).not.toContain("#link");
});

test("of nested lists, an item moves its own kind only", async ({ page }) => {
  await open(page, { kind: "Nested" });
  await drag(page, await at(item(page, 1)), await at(item(page, 5), 0.5, 0.2));
  await order(page, "B").toEqual([1, 5, 6]);
  await drag(page, await at(page.getByRole("heading", { name: "A" })), await at(list(page, "B"), 0.9));
  await expect(page.locator("main h2")).toHaveText(["B", "A", "C"]);
  expect(await moves(page)).toHaveLength(1);
});

test("a scrollbar inside an item scrolls, and does not pick the item up", async ({ page }) => {
  await open(page, { kind: "Nested", lists: { A: range(20), B: [] }, css: ".list { height: 300px; overflow: auto }" });
  await carry(page, await at(list(page, "A"), 0.97, 0.2), await at(list(page, "A"), 0.97, 0.6));
  await scrolled(list(page, "A")).toBeGreaterThan(100);
  await expect(marks(page)).toHaveCount(0);
});

test.describe("a finger", () => {
  test.use({ hasTouch: true });

  async function finger(page) {
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...points) => session.send("Input.dispatchTouchEvent", { type, touchPoints: points.map(([x, y]) => ({ x, y })) });
    const slide = async ([x, y], [toX, toY]) => {
      for (const step of range(5)) await touch("touchMove", [x + ((toX - x) * step) / 5, y + ((toY - y) * step) / 5]);
    };
    return { touch, slide };
  }

  test("drags an item that it has held, and the list stays still", async ({ page }) => {
    await open(page, { lists: { A: range(20) }, css: ".list { height: 400px; overflow: auto }" });
    const [{ touch, slide }, from, to] = [await finger(page), await at(item(page, 7)), await at(item(page, 3), 0.5, 0.2)];
    await touch("touchStart", from);
    await expect(ghost(page)).toBeVisible();
    await slide(from, to);
    await touch("touchEnd");
    await expect.poll(() => moves(page)).toEqual([{ item: 7, to: "A", before: 3 }]);
    await scrolled(list(page, "A")).toBe(0);
  });

  test("scrolls if it moves at once", async ({ page }) => {
    await open(page, { lists: { A: range(20) }, css: ".list { height: 400px; overflow: auto }" });
    const [{ touch, slide }, from, to] = [await finger(page), await at(item(page, 7)), await at(item(page, 3))];
    // The wait for a hold must not run out on a slow machine.
    await page.evaluate(() => void (window.setTimeout = () => 0));
    await touch("touchStart", from);
    await slide(from, to);
    await touch("touchEnd");
    await scrolled(list(page, "A")).toBeGreaterThan(50);
    expect((await db(page)).moves).toEqual([]);
  });
});
