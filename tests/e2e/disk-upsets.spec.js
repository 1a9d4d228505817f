// Rows in a database that others have meddled with, or that is erased at an awkward moment.

import { open, rowsOfANewTab, saved, status } from "./support/disk.js";
import { expect, testOf } from "./support/fixtures.js";
import { db, send } from "./support/lab.js";

const test = testOf("disk");

test("a database that another script has made anew, without its store, is written again", async ({ page, context }) => {
  await open(page, { Put: [1, "a"] });
  await page.evaluate(() => new Promise((done) => {
    indexedDB.deleteDatabase("domino.disk");
    indexedDB.open("domino.disk").onsuccess = (it) => done(it.target.result.close());
  }));
  await send(page, { Put: [2, "b"] });
  await saved(page);
  expect(await rowsOfANewTab(context)).toEqual([[1, "a"], [2, "b"]]);
});

test("records that are no texts are counted as unreadable, and the others load", async ({ page, context }) => {
  await open(page, { Put: [1, "a\0😀"] });
  await page.evaluate(() => new Promise((done) => (indexedDB.open("domino.disk").onsuccess = ({ target }) => {
    const transaction = target.result.transaction("records", "readwrite");
    const store = transaction.objectStore("records");
    [{}, null, new Blob(["x"])].forEach((value, index) => store.put(value, `"rows/rows":${index + 2}`));
    ['"rows/rows":', '"rows/rows":\ud800', 7, [1], new Uint8Array(1)].forEach((key) => store.put("x", key));
    transaction.oncomplete = () => done(target.result.close());
  })));
  const other = await open(await context.newPage(), { Put: [9, "b"] });
  expect(await db(other)).toMatchObject({ rows: [[1, "a\0😀"], [9, "b"]], status: { unreadable: 5 } });
});

test("among many rows, one without its label loads, and a copy under another key is unreadable", async ({ page, context }) => {
  await open(page, { Fill: 9000 });
  await page.evaluate(() => new Promise((done) => (indexedDB.open("domino.disk").onsuccess = ({ target }) => {
    const transaction = target.result.transaction("records", "readwrite");
    const store = transaction.objectStore("records");
    store.get('"rows/rows":5').onsuccess = ({ target: { result } }) => {
      store.put(result.split("\n")[1], '"rows/rows":5');
      store.put(result, '"rows/rows":99999');
    };
    transaction.oncomplete = () => done(target.result.close());
  })));
  const { rows, status } = await db(await open(await context.newPage()));
  expect([rows, status.unreadable]).toEqual([(await db(page)).rows, 1]);
});

test("a save that the browser aborts halfway leaves nothing, and the next change saves all", async ({ page, context }) => {
  await open(page);
  await page.evaluate(() => {
    const put = IDBObjectStore.prototype.put;
    let count = 0;
    IDBObjectStore.prototype.put = function (...all) {
      const request = put.apply(this, all);
      if (++count === 2500) request.addEventListener("success", () => this.transaction.abort());
      return request;
    };
  });
  await send(page, { Fill: 4000 });
  await status(page).toMatchObject({ is_saved: false, trouble: { Storage: expect.anything() } });
  const other = await open(await context.newPage());
  expect((await db(other)).rows).toEqual([]);
  await send(page, { Remove: 0 });
  await saved(page);
  expect(await rowsOfANewTab(context)).toHaveLength(3999);
});

test("erasing as the page starts leaves no row", async ({ page, context }) => {
  await open(page, { Put: [1, "secret"] });
  const other = await context.newPage();
  // Between asking for the rows and getting them.
  await other.addInitScript(() => {
    const getAll = IDBObjectStore.prototype.getAll;
    IDBObjectStore.prototype.getAll = function (...all) {
      IDBObjectStore.prototype.getAll = getAll;
      queueMicrotask(() => domino.dispatch("Erase"));
      return getAll.apply(this, all);
    };
  });
  await open(other);
  await expect(page.getByText("0 rows")).toBeVisible();
  await send(other, { Put: [2, "next"] });
  await saved(other);
  expect(await rowsOfANewTab(context)).toEqual([[2, "next"]]);
});
