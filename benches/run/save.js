// One save by `Persist` of 20,000 todos after one has changed, and the same by hand.

import { median, open, print } from "./support.js";

/** Runs in the page. */
async function measure() {
  const todos = new window.wasmBindings.SavedTodos(20_000);
  const jobs = [
    () => todos.serialise(),
    () => todos.serialise_and_store(),
    // The save is waiting for a frame, and this makes it happen at once.
    () => dispatchEvent(new Event("pagehide")),
  ];
  const times = jobs.map(() => /** @type {number[]} */ ([]));
  for (let round = -5; round < 25; round++) {
    await new Promise((next) => setTimeout(next, 300));
    todos.tick(((round + 5) * 7919) % 20_000);
    for (const [index, job] of jobs.entries()) {
      const start = performance.now();
      job();
      if (round >= 0) times[index].push(performance.now() - start);
    }
    if (localStorage.getItem("saved") !== localStorage.getItem("by hand")) throw new Error("the texts differ");
  }
  return times;
}

/** @param {import("@playwright/test").Browser} browser */
export async function save(browser) {
  const page = await open(browser, "store");
  const [serialise, store, persist] = (await page.evaluate(measure)).map(median);
  await page.close();
  print(
    ["saving 20,000 todos", "ms", "Persist ÷ this"],
    [["serde_json::to_string", serialise, persist / serialise], ["that, and setItem", store, persist / store], ["Persist", persist, ""]],
  );
}
