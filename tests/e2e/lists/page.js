// The probe's page `lists`, and what a test sees of it.

import { expect } from "../support/fixtures.js";
import { frames } from "../together/page.js";

const STYLE = "#list, .panel { height: 300px; width: 400px } #panels { display: flex; flex-wrap: wrap }";
export const UNEVEN = [30, 90, 45, 200, 31, 60, 120];

/** `setup` is the probe's `Setup`, and `css` a stylesheet that is there before the list. */
export async function open(page, { css = "", path = "/", ...setup } = {}) {
  await page.addInitScript(
    ([setup, css]) => {
      window.setup = JSON.stringify(setup);
      window.send = (...events) => {
        // With the clock stopped they are one run of the queue, however busy the machine is.
        const now = performance.now();
        performance.now = () => now;
        setTimeout(() => delete performance.now);
        window.command = JSON.stringify(events);
        dispatchEvent(new Event("command"));
      };
      /** The rows in sight, with the distance of their edges from those of the view. */
      window.inSight = (selector = "#list") => {
        const list = document.querySelector(selector);
        const inner = list.getBoundingClientRect().top + list.clientTop;
        const [top, bottom] = [list.querySelector("[aria-rowindex='1']")?.getBoundingClientRect().bottom ?? inner, inner + list.clientHeight];
        const place = (row, box = row.getBoundingClientRect()) => ({ id: Number(row.dataset.id), top: box.top - top, below: box.bottom - bottom, height: box.height });
        return [...list.querySelectorAll("[data-id]")].map((row) => place(row)).filter((row) => row.height > 0 && row.top + row.height > 1 && row.top < bottom - top - 1);
      };
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(css);
      document.adoptedStyleSheets = [sheet];
    },
    [{ rows: 1000, row_height: 30, ...setup }, STYLE + css],
  );
  await page.goto(`/sub/lists${path}`);
  await page.locator("#after").waitFor({ timeout: 0 });
  await rest(page);
  return page;
}

/** Until a list has put its scroll position right, which it does 150 ms after the last scroll. */
export const rest = (page) => frames(page).then(() => page.waitForTimeout(400)).then(() => frames(page));
export const send = (page, ...events) => page.evaluate((events) => send(...events), events).then(() => rest(page));
export const inSight = (page, selector) => page.evaluate((selector) => inSight(selector), selector);
export const ids = async (page, selector) => (await inSight(page, selector)).map((row) => row.id);
export const first = async (page, selector) => (await inSight(page, selector)).map((row) => [row.id, Math.round(row.top) + 0])[0];
export const scroll = (page, top, selector = "#list") => page.locator(selector).evaluate((list, top) => void (list.scrollTop = top), top).then(() => rest(page));
export const input = (page, id) => page.locator(`#list [data-id="${id}"] input`);
export const focusedRow = (page) => page.evaluate(() => Number(document.activeElement.closest("[data-id]")?.dataset.id));
export const storedText = (page, id) => page.evaluate((id) => new Map(JSON.parse(localStorage.rows)).get(id).text, id);

export async function expectWhole(page, id) {
  const row = (await inSight(page)).find((row) => row.id === id);
  expect(row, `row ${id} is in sight`).toBeDefined();
  expect(Math.max(-row.top, row.below), `pixels of row ${id} that are cut off`).toBeLessThan(1.5);
}

export async function expectFilled(page) {
  const rows = await inSight(page);
  expect(rows.length, "rows in sight").toBeGreaterThan(0);
  expect(Math.max(rows[0].top, -rows.at(-1).below), "blank pixels").toBeLessThan(1.5);
}

/** Scrolls in steps, and gives how far the rows moved for each step that they did not follow. */
export const slips = (page, step, count) =>
  page.evaluate(
    async ([step, count]) => {
      const [list, slips] = [document.querySelector("#list"), []];
      for (let done = 0; done < count; done++) {
        const before = inSight();
        list.scrollTop += step;
        await new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
        const [moved] = inSight().flatMap((row) => before.filter((old) => old.id === row.id).map((old) => old.top - row.top));
        if (!(Math.abs(moved - step) < 1.5)) slips.push(moved ?? "out of sight");
      }
      return slips;
    },
    [step, count],
  );
