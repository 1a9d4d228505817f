// Editing one row of many that each have a subscriber: from dispatch to notification, with no DOM.

import { addRivals, median, open, print } from "./support.js";

/** Runs in the page, and gives each contender's samples in microseconds for an edit. */
function measure() {
  const { DominoRows, ReactiveStoresRows } = window.wasmBindings;
  /** @type {[string, number, (rows: number) => { edit(id: number): void, notified(): number }][]} */
  const kinds = [
    ["Domino", 1000, (rows) => new DominoRows(rows)],
    ["Domino", 10000, (rows) => new DominoRows(rows)],
    ["Domino", 100000, (rows) => new DominoRows(rows)],
    ["Redux Toolkit", 10000, window.rivals.redux],
    ["Zustand", 10000, window.rivals.zustand],
    ["reactive_stores", 10000, (rows) => new ReactiveStoresRows(rows)],
  ];
  const sides = kinds.map(([name, rows, create]) => {
    return { name, rows, store: create(rows), edits: 0, micros: /** @type {number[]} */ ([]) };
  });
  for (let round = -5; round < 25; round++) {
    for (const side of sides) {
      const [start, before] = [performance.now(), side.edits];
      // A large prime stride: each edit is far from the last.
      do for (let i = 0; i <= Math.min(20, before / 100); i++) side.store.edit((side.edits++ * 7919) % side.rows);
      while (performance.now() - start < 30);
      if (round >= 0) side.micros.push(((performance.now() - start) * 1000) / (side.edits - before));
    }
  }
  return sides.map(({ name, rows, store, edits, micros }) => ({ name, rows, micros, each: store.notified() / edits }));
}

/** @param {import("@playwright/test").Browser} browser */
export async function edit(browser) {
  const page = await open(browser, "store");
  await addRivals(page, "rivals.js");
  const sides = await page.evaluate(measure);
  await page.close();
  const wrong = sides.find(({ name, each }) => (name === "Domino" ? each !== 1 : each < 1));
  if (wrong) throw new Error(`${wrong.name} made ${wrong.each} notifications for each edit`);
  const [small, middle] = sides.map(({ micros }) => median(micros));
  print(
    ["edit one row", "rows", "µs", "notified", "÷ Domino at 1,000", "÷ Domino at 10,000"],
    sides.map(({ name, rows, micros, each }) => {
      const time = median(micros);
      return [name, rows.toLocaleString("en"), time, each, name === "Domino" ? time / small : "", time / middle];
    }),
  );
}
