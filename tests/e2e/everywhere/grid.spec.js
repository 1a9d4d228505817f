import { distOf } from "../support/fixtures.js";
import { serveSite } from "../support/site.js";
import { KEY, test as base, expect } from "../support/webdriver.js";

const test = base.extend({
  site: async ({}, use) => {
    const site = await serveSite(distOf("grid"));
    await use(site.url);
    site.close();
  },
});

/** Runs in the page: each row in sight as its `aria-rowindex` and the texts of its cells. */
function inSight() {
  const grid = document.querySelector("[role=grid]");
  const [header, ...rows] = grid.querySelectorAll("[role=row]");
  const [top, bottom] = [header.getBoundingClientRect().bottom, grid.getBoundingClientRect().top + grid.clientTop + grid.clientHeight];
  const seen = rows.filter((row) => row.getBoundingClientRect().bottom > top + 1 && row.getBoundingClientRect().top < bottom - 1);
  return seen.map((row) => [Number(row.getAttribute("aria-rowindex")), ...[...row.children].map((cell) => cell.textContent)]);
}

const rows = (tab, pick) => expect.poll(() => tab.run(inSight).then(pick).catch(String));
const rowCount = () => Number(document.querySelector("[role=grid]").getAttribute("aria-rowcount"));
async function scrollTo(tab, share) {
  await tab.drawn();
  await tab.run((share) => ((it) => void (it.scrollTop = it.scrollHeight * share))(document.querySelector("[role=grid]")), share);
}
const header = (column) => `[role=columnheader]:nth-child(${column}) button`;
const isFalling = (numbers) => numbers.length > 3 && numbers.every((it, index) => index === 0 || it <= numbers[index - 1]);
const cents = (text) => Number(text.replace(/\D/g, ""));

test("grid: filtering, sorting, totals, a rename and its undo, and the feed", async ({ tab, site }) => {
  await tab.goto(`${site}/?rows=3000`);
  await tab.sees(rowCount).toBe(3001);
  await rows(tab, (all) => all[0].slice(0, 2)).toEqual([2, "1"]);

  await tab.click(header(4));
  await tab.click(header(4));
  await rows(tab, (all) => isFalling(all.map((row) => Number(row[4])))).toBe(true);
  const [, id, product, region, , amount] = (await tab.run(inSight))[1];

  await tab.click("[aria-rowindex='3'] button");
  await tab.sees(() => document.activeElement.ariaLabel).toBe("Product");
  await tab.run(() => document.activeElement.select());
  await tab.keys(`<b>Zither${KEY.enter}`);
  await tab.type("input[type=search]", "zith");
  await rows(tab, (all) => all.map((row) => row.slice(0, 3))).toEqual([[2, id, "<b>Zither"]]);
  await tab.texts(".totals :is(dt, dd)").toEqual([region, amount]);
  await tab.click("header > button");
  await tab.sees(rowCount).toBe(1);
  await tab.type("input[type=search]", KEY.backspace.repeat(4));
  await rows(tab, (all) => all[1].slice(1, 3)).toEqual([id, product]);

  const total = async () => (await tab.run(() => [...document.querySelectorAll(".totals dd")].map((it) => it.textContent))).map(cents).join();
  const before = await total();
  await scrollTo(tab, 0.5);
  await tab.click("[role=switch]");
  await expect.poll(total).not.toBe(before);
  await rows(tab, (all) => all[0][0] > 1000 && isFalling(all.map((row) => Number(row[4])))).toBe(true);
});

test("grid: a row that is being edited outlasts scrolling away, and typing returns to it", async ({ tab, site }) => {
  await tab.goto(`${site}/?rows=3000`);
  await tab.click("[aria-rowindex='5'] button");
  await tab.sees(() => document.activeElement.ariaLabel).toBe("Product");
  await scrollTo(tab, 1);
  await rows(tab, (all) => all.at(-1).slice(0, 2)).toEqual([3001, "3000"]);
  await tab.keys(`!${KEY.enter}`);
  await rows(tab, (all) => all.find((row) => row[1] === "4")?.[2]).toContain("!");
});

test("grid: more rows than a browser can be tall for are all within reach", async ({ tab, site }) => {
  await tab.goto(`${site}/?rows=250000`);
  await tab.sees(() => document.querySelector("[role=grid]").scrollHeight > 7e6).toBe(true);
  expect(await tab.run(() => document.querySelector("[role=grid]").scrollHeight)).toBeLessThan(250_000 * 33);
  await scrollTo(tab, 0.5);
  await rows(tab, (all) => Math.abs(all[0][0] - 125_000)).toBeLessThan(100);
  const [[index]] = await tab.run(inSight);
  await tab.run(() => void (document.querySelector("[role=grid]").scrollTop += 5 * 34));
  await rows(tab, (all) => all[0][0]).toBe(index + 5);
  await scrollTo(tab, 1);
  await rows(tab, (all) => all.at(-1).slice(0, 2)).toEqual([250_001, "250000"]);
});

test("grid: a number of rows that cannot be is refused", async ({ tab, site }) => {
  for (const asked of ["-1", "many", "99999999"]) {
    await tab.goto(`${site}/?rows=${asked}`);
    await tab.texts("[role=alert]").toEqual([expect.stringContaining("from 0 to 2,000,000")]);
  }
  await tab.goto(`${site}/?rows=0`);
  await tab.click("[role=switch]");
  await tab.sees(rowCount).toBe(1);
});
