// `VirtualList` and `Each` beside the focus and the other parts.

import { expect } from "../support/fixtures.js";
import { hotReload } from "../support/lab.js";
import { test, tool } from "../together/page.js";
import { UNEVEN, expectWhole, first, focusedRow, ids, input, open, rest, scroll, send, storedText } from "./page.js";

test.describe("the focus", () => {
  test("Tab and Shift+Tab go through the rows in order", async ({ page }) => {
    await open(page, { header: true });
    await input(page, 0).focus();
    for (let turn = 0; turn < 60; turn++) await page.keyboard.press("Tab");
    expect(await focusedRow(page)).toBe(60);
    for (let turn = 0; turn < 50; turn++) await page.keyboard.press("Shift+Tab");
    expect(await focusedRow(page)).toBe(10);
    await rest(page);
    await expectWhole(page, 10);
  });

  test("Tab reaches the next row when rows are tall", async ({ page }) => {
    await open(page, { row_height: 600 });
    await input(page, 0).focus();
    await page.keyboard.press("Tab");
    expect(await focusedRow(page)).toBe(1);
  });

  test("Tab from a row that is scrolled away goes to the next row", async ({ page }) => {
    await open(page);
    await input(page, 3).focus();
    await scroll(page, 20_000);
    await page.keyboard.press("Tab");
    expect(await focusedRow(page)).toBe(4);
  });

  test("a row that its own text sorts elsewhere keeps the focus and the text", async ({ page }) => {
    await open(page);
    await send(page, { Sort: true });
    await input(page, 3).selectText();
    await page.keyboard.type("zebra", { delay: 50 });
    await rest(page);
    await expect(input(page, 3)).toHaveValue("zebra");
    expect(await ids(page)).toContain(3);
  });
});

test.describe("beside other parts", () => {
  test("a list in a child shows its rows after Each has moved the child", async ({ page }) => {
    await open(page, { rows: 0, panels: 2 });
    await send(page, { Panel: [0, 500] }, { Panel: [1, 800] });
    const places = async () => [await first(page, "#panel0"), await first(page, "#panel1")];
    const before = await places();
    await send(page, { SwapPanels: [0, 1] });
    expect(await places()).toEqual(before);
  });

  test("undo of a removal above the view holds the place", async ({ page }) => {
    await open(page, { measured: true });
    await scroll(page, 15_010);
    const before = await first(page);
    for (const event of [{ Remove: [10, 400] }, "Undo"]) {
      await send(page, event);
      expect(await first(page)).toEqual(before);
    }
  });

  test("the place holds when the rows in sight go together with some above", async ({ page }) => {
    await open(page);
    await scroll(page, 15_000);
    await send(page, { Remove: [100, 520] });
    expect(await first(page)).toEqual([520, 0]);
  });

  for (const each of [false, true]) {
    test(`another tab's save leaves ${each ? "Each" : "VirtualList"} its place, focus and caret`, async ({ page, context }) => {
      const setup = { persist: true, each, css: "#list { overflow: auto }" };
      await open(page, setup);
      const other = await open(await context.newPage(), setup);
      await scroll(page, 15_010);
      await input(page, 503).focus();
      await page.keyboard.type("a");
      await rest(page);
      const before = await first(page);
      await send(other, { Prepend: [2000, 2100] }, { Remove: [10, 20] });
      await rest(page);
      expect(await first(page)).toEqual(before);
      await page.keyboard.type("b");
      await expect.poll(() => storedText(other, 503)).toContain("ab");
    });
  }

  test("a jump in time holds the place, and the past can be scrolled", async ({ page }) => {
    await open(page, { tools: true });
    await send(page, { Sort: false }, { Prepend: [2000, 2100] }, { Row: [502, "new"] });
    await scroll(page, 18_000);
    await tool(page, "Debugger").click();
    await tool(page, "Jump to Sort(false)").click();
    await rest(page);
    expect(await first(page)).toEqual([500, 0]);
    await expect(input(page, 502)).toHaveValue("row 0000502");
    await scroll(page, 1e9);
    await expectWhole(page, 999);
  });

  for (const replay of [false, true]) {
    test(`a hot reload ${replay ? "with replay " : ""}keeps the place`, async ({ page }) => {
      await open(page, { tools: true, replay });
      await send(page, { Remove: [0, 10] });
      await scroll(page, 15_010);
      const before = await first(page);
      await hotReload(page);
      await rest(page);
      expect(await first(page)).toEqual(before);
    });
  }

  test("a hot reload keeps the place among measured rows", async ({ page }) => {
    await open(page, { tools: true, measured: true });
    await send(page, { Heights: [100, 1000, UNEVEN] }, { ScrollTo: 500 });
    const before = await first(page);
    await hotReload(page);
    await rest(page);
    expect(await first(page)).toEqual(before);
  });

  test("a hot reload gives the focus back to the same row", async ({ page }) => {
    await open(page, { tools: true });
    await scroll(page, 15_000);
    await input(page, 503).focus();
    await hotReload(page);
    await rest(page);
    expect(await focusedRow(page)).toBe(503);
  });

  test("a hot reload keeps the scroll position of an element that comes after a list", async ({ page }) => {
    await open(page, { tools: true, panels: 1 });
    await scroll(page, 15_000);
    await scroll(page, 6000, "#panel0");
    await hotReload(page);
    await rest(page);
    expect(await first(page, "#panel0")).toEqual([200, 0]);
  });

  test("a navigation scrolls to its row: on a load, by a link and by Back", async ({ page }) => {
    await open(page, { path: "/at/400", measured: true });
    await expectWhole(page, 400);
    await page.click("#away");
    await page.click("#deep");
    await rest(page);
    await expectWhole(page, 700);
    await page.evaluate(() => history.go(-2));
    await rest(page);
    await expectWhole(page, 400);
  });

  test("one event shows a list and scrolls it", async ({ page }) => {
    await open(page, { measured: true });
    await send(page, { Hide: true });
    await send(page, { Hide: false }, { ScrollTo: 600 });
    await expectWhole(page, 600);
  });

  test("a list in a dialog follows changes while that is closed, and its opening", async ({ page }) => {
    await open(page, { path: "/dialog", measured: true, css: "dialog[open] { animation: grow 200ms } @keyframes grow { from { scale: 0 } }" });
    const dialog = (method) => page.locator("dialog").evaluate((it, method) => it[method](), method).then(() => rest(page));
    await send(page, { Heights: [0, 1000, UNEVEN] }, { ScrollTo: 600 });
    await dialog("showModal");
    await expectWhole(page, 600);
    const before = await first(page);
    await dialog("close");
    await send(page, { Remove: [0, 300] });
    await dialog("showModal");
    expect(await first(page)).toEqual(before);
  });

  test("a running balance in a VirtualList outlasts a jump to the end, or is named as too deep", async ({ page, problems }) => {
    await open(page, { rows: 1200, balance: true });
    await scroll(page, 1e9);
    const [problem] = problems.splice(0);
    if (problem) expect(problem.split("Stack:")[0]).toContain("balance");
    else await expect(page.locator("output").last()).toHaveText("36000");
  });
});

for (const top of [90, 450]) {
  test(`a list that is scrolled by ${top} px holds its place when it is moved`, async ({ page }) => {
    await open(page, { rows: 0, panels: 2 });
    for (const id of ["#panel0", "#panel1"]) await scroll(page, top, id);
    const places = async () => [await first(page, "#panel0"), await first(page, "#panel1")];
    const before = await places();
    await send(page, { SwapPanels: [0, 1] });
    expect(await places()).toEqual(before);
  });
}

test("in a sorted list the place holds when the rows in sight go together with some above", async ({ page }) => {
  await open(page);
  await send(page, { Sort: true });
  await scroll(page, 15_000);
  await send(page, { Remove: [100, 520] });
  expect(await first(page)).toEqual([520, 0]);
});

test("the place holds when another tab removes the rows in sight", async ({ page, context }) => {
  await open(page, { persist: true });
  const other = await open(await context.newPage(), { persist: true });
  await send(other, { Remove: [0, 200] });
  await rest(page);
  await send(page, { Prepend: [2000, 2300] });
  await rest(other);
  await scroll(page, 18_000);
  expect(await first(page)).toEqual([500, 0]);
  await send(other, { Remove: [495, 520] });
  await rest(page);
  expect(await first(page)).toEqual([520, 0]);
});

test("a hot reload keeps the focus in a grid with measured rows", async ({ page }) => {
  await open(page, { tools: true, header: true, measured: true });
  await send(page, { Heights: [0, 1000, UNEVEN] }, { ScrollTo: 500 });
  await input(page, 500).focus();
  await hotReload(page);
  await rest(page);
  expect(await focusedRow(page)).toBe(500);
});
