// Where a `VirtualList` puts its rows, whatever their style, height and number.

import { expect } from "../support/fixtures.js";
import { frames, test } from "../together/page.js";
import { UNEVEN, expectFilled, expectWhole, first, ids, input, open, rest, scroll, send, slips } from "./page.js";

test.describe("styles", () => {
  test("with padding, the last row can be scrolled to", async ({ page }) => {
    await open(page, { css: "#list { padding: 16px }" });
    await scroll(page, 1e9);
    await expectWhole(page, 999);
  });

  test("with padding, ScrollTo shows the whole row", async ({ page }) => {
    await open(page, { css: "#list { padding: 16px }" });
    await send(page, { ScrollTo: 500 });
    await expectWhole(page, 500);
  });

  test("with padding, rows that nearly fit can be scrolled", async ({ page }) => {
    await open(page, { rows: 10, css: "#list { padding: 16px }" });
    await scroll(page, 1e9);
    await expectWhole(page, 9);
  });

  for (const measured of [false, true]) {
    test(`with a margin between ${measured ? "measured" : "fixed"} rows, the last can be scrolled to`, async ({ page }) => {
      await open(page, { measured, css: "[role=listitem] { margin-bottom: 8px }" });
      await scroll(page, 1e9);
      await expectWhole(page, 999);
    });
  }

  for (const [name, css] of Object.entries({
    "a border": "#list { border: 10px solid }",
    "right to left and too wide": "#list { direction: rtl } [role=row] { width: 900px }",
    "smooth scrolling": "#list { scroll-behavior: smooth }",
    "a max-height": "#list { height: auto; max-height: 300px }",
    "a share of a flex column": "body { display: flex; flex-direction: column; height: 500px } #list { height: auto; flex: 1 }",
    "scroll snapping": "#list { height: 310px; scroll-snap-type: y mandatory } [data-id] { scroll-snap-align: start }",
  })) {
    test(`with ${name}, ScrollTo, End and Home arrive`, async ({ page }) => {
      await open(page, { header: true, measured: true, css });
      await send(page, { ScrollTo: 500 });
      await expectWhole(page, 500);
      for (const [key, id] of [["End", 999], ["Home", 0]]) {
        await page.locator("#list").press(key);
        await expect(() => expectWhole(page, id)).toPass({ timeout: 4000 });
      }
    });
  }

  test("without a height, a list is as tall as the window", async ({ page }) => {
    await open(page, { rows: 600, css: "#list { height: auto }" });
    expect((await page.locator("#list").boundingBox()).height).toBeLessThanOrEqual(page.viewportSize().height);
  });

  test("fractional heights do not add up to an error", async ({ page }) => {
    await open(page, { rows: 20_000, measured: true, row_height: 33.3 });
    await send(page, { Heights: [0, 20_000, [33.3, 20.7]] }, { ScrollTo: 15_000 });
    await expectWhole(page, 15_000);
    expect(await slips(page, -37, 40)).toEqual([]);
  });
});

test.describe("measured rows", () => {
  async function openUneven(page, heights = UNEVEN, setup = {}) {
    await open(page, { measured: true, ...setup });
    await send(page, { Heights: [0, setup.rows ?? 1000, heights] });
  }

  test("ScrollTo arrives, and scrolling up from there does not jump", async ({ page }) => {
    await openUneven(page);
    await send(page, { ScrollTo: 700 });
    await expectWhole(page, 700);
    expect(await slips(page, -100, 60)).toEqual([]);
  });

  test("scrolling up to the top does not jump", async ({ page }) => {
    await openUneven(page, [30]);
    await send(page, { ScrollTo: 60 });
    await send(page, { Heights: [0, 30, [300]] });
    expect(await slips(page, -50, 28)).toEqual([]);
  });

  test("rows of 5,000 pixels among short ones do not jump", async ({ page }) => {
    await openUneven(page, [30, 30, 30, 5000]);
    await send(page, { ScrollTo: 501 });
    await expectWhole(page, 501);
    expect([await slips(page, -200, 40), await slips(page, 200, 40)]).toEqual([[], []]);
  });

  test("every row can be read by the wheel when the last ones are tall", async ({ page }) => {
    await open(page, { rows: 100, measured: true });
    await send(page, { Heights: [90, 100, [1000]] }, { ScrollTo: 60 });
    await page.locator("#list").hover();
    const seen = new Set();
    for (let turn = 0; turn < 150 && !seen.has(99); turn++) {
      await page.mouse.wheel(0, 100);
      await frames(page);
      (await ids(page)).forEach((id) => seen.add(id));
    }
    expect([90, 91, 92, 93, 94, 95, 96, 97, 98, 99].filter((id) => !seen.has(id))).toEqual([]);
  });

  test("End and Home arrive", async ({ page }) => {
    await openUneven(page);
    for (const [key, id] of [["End", 999], ["Home", 0]]) {
      await page.locator("#list").press(key);
      await rest(page);
      await rest(page);
      await expectWhole(page, id);
    }
  });

  test("PageDown skips no row", async ({ page }) => {
    await openUneven(page, UNEVEN, { header: true });
    const seen = new Set(await ids(page));
    for (let turn = 0; turn < 12; turn++) {
      await page.locator("#list").press("PageDown");
      await rest(page);
      (await ids(page)).forEach((id) => seen.add(id));
    }
    expect(seen.size).toBe(Math.max(...seen) + 1);
  });

  test("rows of no height leave the last row within reach, and no blank", async ({ page }) => {
    await openUneven(page, [...Array(19).fill(0), 30]);
    await send(page, { ScrollTo: 499 });
    await expectFilled(page);
    await expectWhole(page, 499);
    await scroll(page, 1e9);
    await expectFilled(page);
  });

  test("a chat stays at its end when ScrollTo follows each message", async ({ page }) => {
    await openUneven(page);
    for (let id = 1000; id < 1005; id++) {
      await send(page, { Append: [id, id + 1] }, { Heights: [id, id + 1, [UNEVEN[id % 7]]] }, { ScrollTo: id });
      await expectWhole(page, id);
    }
  });

  test("the place holds when rows come in front while the user scrolls", async ({ page }) => {
    await openUneven(page);
    await send(page, { ScrollTo: 30 });
    const scrolling = slips(page, -20, 40);
    await page.evaluate(() => setTimeout(send, 200, { Prepend: [2000, 2500] }));
    expect(await scrolling).toEqual([]);
  });

  test("the view is filled after the list shrinks", async ({ page }) => {
    await openUneven(page);
    await scroll(page, 1e9);
    await send(page, { Remove: [20, 1000] });
    await expectFilled(page);
    await send(page, { Filter: "none" });
    await send(page, { Filter: "" });
    await expectFilled(page);
  });

  test("a list that is resized in every frame reports no error", async ({ page }) => {
    await open(page, { measured: true, css: "[data-id] { aspect-ratio: 5 } #list { height: auto; max-height: 300px }" });
    await scroll(page, 5000);
    await page.evaluate(() => {
      addEventListener("error", (event) => console.error(event.message));
      return document.querySelector("#list").animate({ width: ["400px", "150px", "900px"] }, 1000).finished.then(() => {});
    });
    await rest(page);
    await expectFilled(page);
  });

  test("rows that grow until a scrollbar comes report no error", async ({ page }) => {
    await open(page, { rows: 3, measured: true, css: "#list { height: auto; max-height: 300px }" });
    await page.evaluate(() => addEventListener("error", (event) => console.error(event.message)));
    await send(page, { Heights: [0, 3, [200]] });
    await send(page, { Heights: [0, 3, [20]] });
    expect(await ids(page)).toEqual([0, 1, 2]);
  });
});

test.describe("ten times the size", () => {
  test("a million rows: ScrollTo, small steps and both ends", async ({ page }) => {
    test.setTimeout(180_000);
    await open(page, { rows: 1_000_000, header: true, measured: true });
    await send(page, { ScrollTo: 654_321 });
    await expectWhole(page, 654_321);
    expect(await slips(page, 7, 20)).toEqual([]);
    await expect(page.locator("#list")).toHaveAttribute("aria-rowcount", "1000001");
    await page.locator("#list").press("End");
    await expect(() => expectWhole(page, 999_999)).toPass({ timeout: 4000 });
  });

  test("past the cap, a quick turn of the wheel moves the rows pixel for pixel", async ({ page }) => {
    await open(page, { rows: 100_000, row_height: 350 });
    await send(page, { ScrollTo: 50_000 });
    await page.locator("#list").hover();
    await page.mouse.wheel(0, 700);
    await rest(page);
    expect(await first(page)).toEqual([50_002, 0]);
  });

  test("a hundred lists each scroll to their own row", async ({ page }) => {
    await open(page, { rows: 0, panels: 100 });
    await send(page, ...Array.from({ length: 100 }, (_, panel) => ({ Panel: [panel, 100 + panel] })));
    for (const panel of [0, 50, 99]) expect(await ids(page, `#panel${panel}`)).toContain(100 + panel);
  });
});

test("a list with a max-height that bounds nothing mounts few rows", async ({ page }) => {
  await open(page, { rows: 2000, css: "#list { height: auto; max-height: 100% }" });
  expect(await page.locator("#list [data-id]").count()).toBeLessThan(100);
});

test("a list taller than the window keeps its height when its rows once just fit", async ({ page }) => {
  await open(page, { css: "#list { height: 900px }" });
  await send(page, { Remove: [30, 1000] });
  await send(page, "Undo");
  expect((await page.locator("#list").boundingBox()).height).toBe(900);
});

test("a list with much padding below is filled", async ({ page }) => {
  await open(page, { css: "#list { box-sizing: border-box; height: 600px; padding-bottom: 50vh }" });
  await scroll(page, 15_000);
  await expectFilled(page);
});

test("End in a list that does not scroll goes to the end of the page", async ({ page }) => {
  await open(page, { rows: 3, css: "body { height: 5000px }" });
  await page.locator("#list").press("End");
  await rest(page);
  expect(await page.evaluate(() => scrollY)).toBeGreaterThan(0);
});

test("Home and End in an empty list, and in a field", async ({ page }) => {
  await open(page);
  await input(page, 3).press("End");
  await rest(page);
  expect((await ids(page))[0]).toBe(0);
  await send(page, { Filter: "none" });
  for (const key of ["End", "Home", "End"]) await page.locator("#list").press(key);
  await send(page, { Filter: "" });
  expect(await first(page)).toEqual([0, 0]);
});
