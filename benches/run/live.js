// Live collections: one edit under a filter, a sort, a window of 50 and a count; the first result;
// and the chain's memory. There is no DOM.

import { addRivals, median, open, print } from "./support.js";

/** Runs in the page, and gives each contender's samples in microseconds for an edit. */
async function measureEdits() {
  /** @param {number} rows */
  const domino = async (rows) => {
    const issues = new window.wasmBindings.LiveIssues(rows);
    const chain = issues.chain();
    return { edit: issues.edit.bind(issues), result: () => [...chain.result()] };
  };
  /** @type {[string, number, typeof domino][]} */
  const kinds = [
    ["Domino", 1000, domino],
    ["Domino", 100_000, domino],
    ["Domino", 1_000_000, domino],
    ["TanStack DB", 100_000, (rows) => window.rivals.tanstack(rows, { isIndexed: false, bySync: false })],
    ["TanStack DB, with an index", 100_000, (rows) => window.rivals.tanstack(rows, { isIndexed: true, bySync: false })],
    ["TanStack DB, with an index, written by a sync", 100_000, (rows) => window.rivals.tanstack(rows, { isIndexed: true, bySync: true })],
    ["Redux Toolkit", 100_000, window.rivals.redux],
  ];
  const sides = [];
  for (const [name, rows, create] of kinds) {
    const store = await create(rows);
    const side = { name, rows, edits: 0, micros: /** @type {number[]} */ ([]), result: "" };
    // A large prime stride: each edit is far from the last, and moves its row far.
    const edit = () => store.edit((side.edits * 7919) % rows, rows + side.edits++);
    // The same edits for all, with some inside the window, and at once the same result.
    while (side.edits < 40) edit();
    for (const id of store.result().slice(1, 6)) store.edit(id, rows + side.edits++);
    sides.push({ side: Object.assign(side, { result: store.result().join() }), edit });
  }
  for (let round = -5; round < 25; round++) {
    for (const { side, edit } of sides) {
      const [start, before] = [performance.now(), side.edits];
      do for (let i = 0; i <= Math.min(20, before / 200); i++) edit();
      while (performance.now() - start < 30);
      // What a store has left for a microtask counts too.
      await null;
      if (round >= 0) side.micros.push(((performance.now() - start) * 1000) / (side.edits - before));
    }
  }
  return sides.map(({ side }) => side);
}

/** Runs in the page. */
function measureFirstResult() {
  const { LiveIssues, live_bytes } = window.wasmBindings;
  const empty = live_bytes();
  const issues = new LiveIssues(100_000);
  const tableBytes = live_bytes() - empty;
  const plain = issues.copied();
  let [chainBytes, chain] = [0, issues.chain()];
  const count = chain.result()[0];
  const jobs = [() => (chain = issues.chain()).result()[0], () => issues.filter_and_sort(), () => plain.filter_and_sort()];
  const times = jobs.map(() => /** @type {number[]} */ ([]));
  for (let round = -5; round < 25; round++) {
    chain.free();
    const bytes = live_bytes();
    for (const [index, job] of jobs.entries()) {
      const start = performance.now();
      if (job() !== count) throw new Error("the counts differ");
      if (round >= 0) times[index].push(performance.now() - start);
    }
    chainBytes = live_bytes() - bytes;
  }
  return { times, chainBytes, tableBytes };
}

/** @param {import("@playwright/test").Browser} browser */
export async function live(browser) {
  const page = await open(browser, "store");
  const { times, chainBytes, tableBytes } = await page.evaluate(measureFirstResult);
  const [first, ofTable, ofVec] = times.map(median);
  await addRivals(page, "live-rivals.js");
  const sides = await page.evaluate(measureEdits);
  await page.close();
  const wrong = sides.find(({ rows, result }) => rows === sides[1].rows && result !== sides[1].result);
  if (wrong) throw new Error(`${wrong.name} has ${wrong.result}, and Domino ${sides[1].result}`);
  const [small, middle] = sides.map(({ micros }) => median(micros));
  print(
    ["one edit under the chain", "rows", "µs", "÷ Domino at 1,000", "÷ Domino at 100,000"],
    sides.map(({ name, rows, micros }) => {
      const time = median(micros);
      return [name, rows.toLocaleString("en"), time, name === "Domino" ? time / small : "", time / middle];
    }),
  );
  print(
    ["with 100,000 rows", "the chain", "against", "ratio"],
    [
      ["first result, ms; a plain filter and sort of the table", first, ofTable, first / ofTable],
      ["the same; of a `Vec` of the rows", first, ofVec, first / ofVec],
      ["memory, MB; the table's own", chainBytes / 1e6, tableBytes / 1e6, chainBytes / tableBytes],
    ],
  );
}
