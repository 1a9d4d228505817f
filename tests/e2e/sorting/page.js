// The sorting app, and the hands that use it.

import { expect, testOf } from "../support/fixtures.js";
import { db, send } from "../support/lab.js";

export { db, expect, send };
export const test = testOf("sorting");

const STYLE = `
  main { display: flex; gap: 20px; align-items: start }
  .list { width: 200px; min-height: 200px }
  .list .item { height: 40px; padding: 0; background: white }`;

export const range = (count, from = 1) => Array.from({ length: count }, (_, index) => from + index);
export const set = (page, lists) => send(page, { Set: Object.entries(lists) }).then(() => drawn(page));
export const drawn = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
export const item = (page, id) => page.locator(`#i${id}`);
export const list = (page, name) => page.locator(`.list[aria-label=${name}]`);
export const ghost = (page) => page.locator("[data-ghost]");
export const said = (page) => page.locator("[aria-live=assertive]");
export const marks = (page) => page.locator("[data-ghost], [data-dragged], [data-drop]");
export const moves = (page) => drawn(page).then(async () => (await db(page)).moves);

export async function open(page, { kind = "Plain", css = "", lists = { A: [1, 2, 3, 4], B: [5, 6], C: [] } } = {}) {
  await page.goto("/");
  await page.addStyleTag({ content: STYLE + css });
  await send(page, { Show: kind });
  await set(page, lists);
}

/** `expect` for the keys that a list shows, again and again. */
export const order = (page, name) =>
  expect.poll(() => list(page, name).locator(".item[id]").evaluateAll((items) => items.map((item) => Number(item.id.slice(1)))));

/** A point of an element, in fractions of its size. */
export async function at(locator, across = 0.5, down = 0.5) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width * across, y + height * down];
}

export async function carry(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 4 });
  await drawn(page);
}

export const drag = (page, from, to) => carry(page, from, to).then(() => page.mouse.up());

/** A frame passes after each key, as it does for a person. */
export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key).then(() => drawn(page));
}

export async function lift(page, id, ...keys) {
  await item(page, id).focus();
  await press(page, "Space", ...keys);
}
