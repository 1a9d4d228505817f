// Where a `VirtualList` could lose its place.

import { expect } from "../support/fixtures.js";
import { test } from "../together/page.js";
import { expectWhole, first, ids, input, open, rest, scroll, send } from "./page.js";

const scrollTop = (page) => page.locator("#list").evaluate((list) => list.scrollTop);
const travel = (page, by) => page.evaluate((by) => history.go(by), by).then(() => rest(page));
const follow = (page, href) =>
  page.evaluate((href) => document.body.appendChild(Object.assign(document.createElement("a"), { href })).click(), href).then(() => rest(page));

test.describe("rows that move", () => {
  test("a new sort by a column with ties keeps the scroll position", async ({ page }) => {
    await open(page, { rows: 300 });
    await send(page, ...Array.from({ length: 300 }, (_, id) => ({ Row: [id, id % 3 ? "open" : "done"] })));
    await scroll(page, 900);
    await send(page, { Sort: true });
    expect(await scrollTop(page)).toBe(900);
  });

  test("a row that fills the view does not take it along", async ({ page }) => {
    await open(page, { measured: true });
    await send(page, { Sort: true }, { Heights: [500, 501, [600]] }, { ScrollTo: 500 });
    await scroll(page, (await scrollTop(page)) + 100);
    expect(await ids(page)).toEqual([500]);
    await send(page, { Row: [500, "zebra"] });
    expect(Number(await page.locator("[aria-posinset]").first().getAttribute("aria-posinset"))).toBeLessThan(510);
  });

  test("the row after those that were removed does not take the view along", async ({ page }) => {
    await open(page);
    await send(page, { Sort: true });
    await scroll(page, 15_000);
    await send(page, { Remove: [500, 520] }, { Row: [520, "zebra"] });
    expect(await first(page)).toEqual([521, 0]);
  });
});

test.describe("a list that is moved in the page", () => {
  test("holds its place when its new slot has another width", async ({ page }) => {
    await open(page, { rows: 0, panels: 2, css: ".panel:first-child { width: 600px }" });
    for (const id of ["#panel0", "#panel1"]) await scroll(page, 15_000, id);
    await send(page, { SwapPanels: [0, 1] });
    expect([await first(page, "#panel0"), await first(page, "#panel1")]).toEqual([[500, 0], [500, 0]]);
  });

  test("holds its place when it gets a row at the same time", async ({ page }) => {
    await open(page);
    await scroll(page, 15_000);
    await page.evaluate(() => {
      document.querySelector("#panels").append(document.querySelector("#list"));
      send({ Append: [1000, 1001] });
    });
    await rest(page);
    expect(await first(page)).toEqual([500, 0]);
  });
});

test.describe("Back", () => {
  async function backAfter(page, event, setup) {
    await open(page, setup);
    await scroll(page, 15_000);
    await page.click("#away");
    await send(page, event);
    await travel(page, -1);
  }

  test("to a list that has shrunk does not move it later, under the user's hands", async ({ page }) => {
    await backAfter(page, { Remove: [100, 1000] });
    const [top] = await ids(page);
    await input(page, top + 3).click();
    await page.keyboard.type("abc");
    await send(page, { Append: [2000, 2500] });
    expect((await ids(page))[0]).toBe(top);
  });

  test("from a page whose list has the same id restores the place", async ({ page }) => {
    await open(page);
    await scroll(page, 15_000);
    await follow(page, "/sub/lists/dialog");
    await travel(page, -1);
    expect(await first(page)).toEqual([500, 0]);
  });

  test("leaves a list that both pages show where it is", async ({ page }) => {
    await open(page);
    await scroll(page, 15_000);
    await page.click("#deep");
    await rest(page);
    await travel(page, -1);
    await expectWhole(page, 700);
  });

  test("and Forward before the rows have come do not lose the place", async ({ page }) => {
    await backAfter(page, { Filter: "none" });
    await travel(page, 1);
    await send(page, { Filter: "" });
    await travel(page, -1);
    expect(await first(page)).toEqual([500, 0]);
  });

  test("shows the next row when the top one has gone together with some above", async ({ page }) => {
    await backAfter(page, { Remove: [400, 501] });
    expect(await first(page)).toEqual([501, 0]);
  });
});

test.describe("styles", () => {
  test("a list that once had no height obeys the max-height that it gets", async ({ page }) => {
    await open(page, { css: "#list { height: auto } @media (max-width: 600px) { #list { max-height: 300px } }" });
    await page.setViewportSize({ width: 500, height: 720 });
    await rest(page);
    expect((await page.locator("#list").boundingBox()).height).toBe(300);
  });

  const REDUCED_MOTION = "* { transition-duration: 0.01ms !important }";

  test("with the usual reset for reduced motion, the place holds when rows come above", async ({ page }) => {
    await open(page, { rows: 100, css: REDUCED_MOTION });
    await scroll(page, 1500);
    await send(page, { Prepend: [2000, 2100] });
    expect(await first(page)).toEqual([50, 0]);
  });
});
