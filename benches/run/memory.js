// Memory with 10,000 rows on the page, and over 1,000 cycles of creating and clearing 1,000 rows.

import { open, print } from "./support.js";

const MB = 1e6;

/**
 * The wasm memory and the JavaScript heap after a collection. The DOM is the same on both sides.
 *
 * @param {import("@playwright/test").Page} page
 */
async function megabytes(page) {
  await page.requestGC();
  const { usedSize } = await (await page.context().newCDPSession(page)).send("Runtime.getHeapUsage");
  return [(await page.evaluate(() => window.wasm.memory.buffer.byteLength)) / MB, usedSize / MB];
}

/** Runs in the page. @param {number} count */
async function cycle(count) {
  for (let done = 0; done < count; done++) {
    for (const [button, rows] of /** @type {const} */ ([["run", 1000], ["clear", 0]])) {
      document.getElementById(button)?.click();
      for (let turn = 0; document.querySelector("tbody")?.childElementCount !== rows; turn++) {
        await (turn < 10 ? null : new Promise((resolve) => setTimeout(resolve)));
      }
    }
    await new Promise((resolve) => setTimeout(resolve));
  }
  return [window.bench.subscriptions(), window.wasmBindings.live_bytes()];
}

/** @param {import("@playwright/test").Browser} browser */
export async function memory(browser) {
  const sides = [];
  for (const name of ["rows", "rows-leptos"]) {
    const page = await open(browser, name);
    await page.click("#runlots");
    await page.waitForSelector("tr:nth-child(10000)");
    const [wasm, heap] = await megabytes(page);
    sides.push({ name, wasm, heap, sum: wasm + heap });
    await page.close();
  }
  print(
    ["with 10,000 rows", "wasm, MB", "JS heap, MB", "sum", "ratio"],
    sides.map((side, _, [, leptos]) => [...Object.values(side), side.sum / leptos.sum]),
  );

  const page = await open(browser, "store");
  await page.evaluate(() => void (window.bench = window.wasmBindings.CountedTable.mount()));
  const rows = [];
  let done = 0;
  for (const count of [0, 10, 90, 900]) {
    const [subscriptions, live] = await page.evaluate(cycle, count);
    rows.push([String((done += count)), String(subscriptions), live / 1000, ...(await megabytes(page))]);
  }
  await page.close();
  print(["cycles of create and clear", "subscriptions", "live Rust heap, kB", "wasm, MB", "JS heap, MB"], rows);
}
