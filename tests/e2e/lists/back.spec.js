// The place of a `VirtualList` through Back and Forward.

import { expect } from "../support/fixtures.js";
import { test } from "../together/page.js";
import { UNEVEN, expectWhole, first, open, rest, scroll, send } from "./page.js";

async function backAfter(page, event, setup) {
  await open(page, setup);
  await scroll(page, 15_000);
  await page.click("#away");
  await send(page, event);
  await page.goBack();
  await rest(page);
}

test("after Back to a list that has shrunk, ScrollTo arrives", async ({ page }) => {
  await backAfter(page, { Remove: [100, 1000] });
  await send(page, { ScrollTo: 10 });
  await expectWhole(page, 10);
});

test("after Back to a page whose list is gone, the window can be scrolled", async ({ page }) => {
  await backAfter(page, { Hide: true }, { css: "body { height: 5000px }" });
  await page.evaluate(() => scrollTo(0, 1000));
  await rest(page);
  expect(await page.evaluate(() => scrollY)).toBe(1000);
});

test("Back shows the same rows after others have come above", async ({ page }) => {
  await backAfter(page, { Prepend: [2000, 2100] });
  expect(await first(page)).toEqual([500, 0]);
});

test("Forward and Back among measured rows", async ({ page }) => {
  await open(page, { measured: true, header: true });
  await send(page, { Heights: [0, 1000, UNEVEN] }, { ScrollTo: 500 });
  const before = await first(page);
  await page.click("#away");
  for (const way of ["goBack", "goForward", "goBack"]) await page[way]().then(() => rest(page));
  expect(await first(page)).toEqual(before);
});

test("Back waits for the rows of a list", async ({ page }) => {
  await backAfter(page, { Filter: "none" });
  await send(page, { Filter: "" });
  expect(await first(page)).toEqual([500, 0]);
});
