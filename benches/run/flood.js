// A very long queue: whether it drains in linear time, and how long real key presses wait meanwhile.

import { median, open, print } from "./support.js";

/** Runs in the page. @param {number} events */
function start(events) {
  const began = performance.now();
  /** @type {number[]} */
  const waits = [];
  onkeydown = (key) => key.timeStamp > queued && waits.push(performance.now() - key.timeStamp);
  window.bench = null;
  const flood = new window.wasmBindings.Flood(events, () => {
    onkeydown = null;
    window.bench = { queueing: queued - began, draining: performance.now() - queued, waits, handled: flood.handled() };
    setTimeout(() => flood.free());
  });
  const queued = performance.now();
}

/** @param {import("@playwright/test").Browser} browser */
export async function flood(browser) {
  const page = await open(browser, "store");
  const sizes = [100_000, 1_000_000];
  /** @type {{ queueing: number, draining: number, waits: number[] }[][]} */
  const runs = [[], []];
  for (let round = -1; round < 9; round++) {
    for (const [index, events] of sizes.entries()) {
      await page.evaluate(start, events);
      let result;
      while (!(result = await page.evaluate(() => window.bench))) await page.keyboard.press("a");
      if (result.handled !== events) throw new Error(`${result.handled} of ${events} events were handled`);
      if (round >= 0) runs[index].push(result);
    }
  }
  await page.close();
  print(
    ["queued events", "queueing, ms", "draining, ms", "ns an event", "key presses", "longest wait of one, ms"],
    runs.map((results, index) => {
      const draining = median(results.map((result) => result.draining));
      const waits = results.flatMap((result) => result.waits);
      return [
        sizes[index].toLocaleString("en"),
        median(results.map((result) => result.queueing)),
        draining,
        (draining * 1e6) / sizes[index],
        String(waits.length),
        waits.length ? Math.max(...waits) : "",
      ];
    }),
  );
}
