// A large `Persist` when its tab goes.

import { expect } from "../support/fixtures.js";
import { test } from "../together/page.js";
import { open, send, storedText } from "./page.js";

test.describe("a large save", () => {
  /** Gives what another tab finds stored for a row. 900 rows are 38 kB. */
  async function openSaved(page, setup) {
    const reader = await page.context().newPage();
    await reader.goto("/outside");
    await open(page, { rows: 900, persist: true, ...setup });
    await send(page, { Row: [1, "saved"] });
    return (id) => expect.poll(() => storedText(reader, id), { timeout: 3000 });
  }

  test("is not lost when the tab closes before a frame", async ({ page }) => {
    const stored = await openSaved(page);
    await page.evaluate(() => {
      window.requestAnimationFrame = () => 0;
      send({ Row: [1, "last"] });
    });
    await page.close({ runBeforeUnload: true });
    await stored(1).toBe("last");
  });

  /** It is a race with the end of the tab's process, so it is run for several texts, and with no other tab. */
  async function expectKeptOnClosing(context, texts, change) {
    test.setTimeout(120_000);
    for (const text of texts) {
      const page = await open(await context.newPage(), { rows: 20_000, persist: true });
      await send(page, { Row: [1, "saved"] });
      await page.evaluate(change, text);
      await page.close({ runBeforeUnload: true });
      const reader = await context.newPage();
      await reader.goto("/outside");
      await expect.poll(() => storedText(reader, 1), { timeout: 3000 }).toBe(text);
      await reader.close();
    }
  }

  test("of 900 kB is not lost when the app's only tab closes right after the change", async ({ context }) => {
    await expectKeptOnClosing(context, ["a", "b", "c", "d", "e"], (text) => send({ Row: [1, text] }));
  });

  test("of 900 kB is not lost when the tab closes right after a burst of changes", async ({ context }) => {
    await expectKeptOnClosing(context, ["a", "b", "c"], async (text) => {
      const { setItem } = Storage.prototype;
      await new Promise((next) => {
        Storage.prototype.setItem = function (...all) {
          setItem.apply(this, all);
          next();
        };
        send({ Row: [1, "first"] });
      });
      send({ Row: [1, text] });
    });
  });

  test("is not lost when the same click leaves the app", async ({ page }) => {
    const stored = await openSaved(page);
    await page.evaluate(() => send({ Row: [1, "last"] }, "Leave"));
    await page.waitForURL("/outside");
    await stored(1).toBe("last");
  });

  for (const [way, leave] of Object.entries({ closes: (page) => page.close({ runBeforeUnload: true }), leaves: (page) => page.goto("about:blank") })) {
    for (const rows of [10, 900]) {
      test(`of ${rows} rows has what the app changes as the tab ${way}`, async ({ page }) => {
        const stored = await openSaved(page, { rows, notes_hiding: true });
        await leave(page);
        await stored(0).toBe("hidden");
      });

      test(`of ${rows} rows has what a pagehide listener changes as the tab ${way}`, async ({ page }) => {
        const stored = await openSaved(page, { rows });
        await page.evaluate(() => addEventListener("pagehide", () => send({ Row: [1, "last"] })));
        await leave(page);
        await stored(1).toBe("last");
      });
    }
  }
});
