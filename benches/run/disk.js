// `PersistRows` and Dexie in IndexedDB on a real disk, both with strict durability.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { launchOptions } from "../../tests/e2e/support/browser.js";
import { addRivals, median, open, print } from "./support.js";

/** Runs in the page. Gives the samples of each measure, as a time and the longest task in it. */
async function measure() {
  const ROWS = 100_000;
  /** @type {Record<string, [number, number][]>} */
  const samples = {};
  /** @type {(name: string, work: () => Promise<unknown>, watch?: boolean) => Promise<void>} */
  const time = async (name, work, watch = true) => {
    // Or one side would pay for the other's garbage.
    if (watch) await /** @type {any} */ (window).collectGarbage();
    await new Promise((next) => setTimeout(next, watch ? 500 : 20));
    // A timer that is late by more than its period has waited for a task.
    let [last, longest] = [performance.now(), 0];
    const note = () => ([longest, last] = [Math.max(longest, performance.now() - last), performance.now()]);
    const [start, timer] = [last, watch ? setInterval(note, 4) : 0];
    await work();
    note();
    clearInterval(timer);
    (samples[name] ??= []).push([performance.now() - start, longest]);
  };
  /** @param {string} name */
  const domino = (name) => {
    let done = () => {};
    const saved = () => new Promise((resolve) => (done = () => resolve(0)));
    return { saved, loaded: saved(), todos: new window.wasmBindings.TodosOnDisk(name, () => done()) };
  };
  /** @param {string} name */
  const dexie = (name) => {
    const db = new window.rivals.Dexie(name, { chromeTransactionDurability: "strict" });
    db.version(1).stores({ todos: "id" });
    return db;
  };
  /** @type {(name: string, count: number, label: string) => Promise<ReturnType<typeof domino>>} */
  const filled = async (name, count, label) => {
    const side = domino(name);
    await side.loaded;
    side.todos.prepare(count);
    await time(label, () => (side.todos.fill(), side.saved()));
    return side;
  };

  for (let round = 0; round < 3; round++) {
    (await filled(`large ${round}`, ROWS, "Domino saves")).todos.free();
    const [db, rows] = [dexie(`dexie ${round}`), Array.from({ length: ROWS }, (_, id) => ({ id, title: `Something to do, number ${id}`, completed: false }))];
    await db.open();
    await time("Dexie saves", () => db.todos.bulkPut(rows));
    for (let again = 0; again < 3; again++) {
      let counts = [0, 0];
      /** @type {any} */
      let todos;
      await time("Domino loads", () => {
        const side = domino(`large ${round}`);
        todos = side.todos;
        return side.loaded;
      });
      counts[0] = todos.count();
      todos.free();
      await time("Dexie loads", async () => (counts[1] = (await db.todos.toArray()).length));
      if (counts.some((count) => count !== ROWS)) throw new Error(`they loaded ${counts} rows`);
    }
    db.close();
  }

  const large = domino("large 0");
  await large.loaded;
  const sides = /** @type {const} */ ([[await filled("small", 1000, "filling"), 1000], [large, ROWS]]);
  for (let round = 0; round < 100; round++) {
    for (const [side, rows] of sides) await time(`${rows}`, () => (side.todos.tick((round * 7919) % rows), side.saved()), false);
  }
  return samples;
}

export async function disk() {
  // Without a profile, Chromium keeps IndexedDB in memory.
  const profile = mkdtempSync(join(tmpdir(), "domino-"));
  const context = await chromium.launchPersistentContext(profile, launchOptions);
  const page = await open(context, "store");
  await addRivals(page, "disk-rivals.js");
  const session = await context.newCDPSession(page);
  await page.exposeFunction("collectGarbage", () => session.send("HeapProfiler.collectGarbage"));
  const samples = await page.evaluate(measure);
  await context.close();
  rmSync(profile, { recursive: true });
  /** @param {string} name */
  const time = (name) => median(samples[name].map((it) => it[0]));
  /** @param {string} name */
  const longest = (name) => {
    const all = samples[name].map((it) => it[1]);
    return `${median(all).toFixed(0)} (${Math.max(...all).toFixed(0)})`;
  };
  print(
    ["100,000 rows", "Domino, ms", "Dexie, ms", "ratio", "longest task (of all runs), ms: Domino", "Dexie"],
    ["saves", "loads"].map((job) => {
      const [own, other] = [`Domino ${job}`, `Dexie ${job}`];
      return [job, time(own), time(other), time(own) / time(other), longest(own), longest(other)];
    }),
  );
  print(["one edit until it is on disk, rows", "ms", "ratio"], [["1,000", time("1000"), 1], ["100,000", time("100000"), time("100000") / time("1000")]]);
}
