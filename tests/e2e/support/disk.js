// The app `disk`, which keeps its rows in IndexedDB.

import { expect } from "./fixtures.js";
import { db, send } from "./lab.js";

export const status = (page) => expect.poll(async () => (await db(page)).status, { timeout: 15_000 });
export const saved = (page) => status(page).toMatchObject({ is_saved: true, trouble: null });

/** Waits for the rows, sends the events, and waits for their save. */
export async function open(page, ...events) {
  await page.goto("/");
  for (const some of [[], events]) {
    await send(page, ...some);
    await status(page).toMatchObject({ is_saved: true });
  }
  return page;
}

export const rowsOfANewTab = async (context) => (await db(await open(await context.newPage()))).rows;
