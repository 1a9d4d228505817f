// The nine operations on the keyed table, from the click to the end of the frame that shows it.

import { median, open, print } from "./support.js";

const SAMPLES = Number(process.env.SAMPLES ?? 25);
const WARM_UP = 3;

/** @param {number} index @param {number} cell */
const link = (index, cell) => `tbody > tr:nth-child(${index}) > td:nth-child(${cell}) a`;

/** The name, the clicks that prepare, the click that is timed, and the rows there must then be.
 * @type {[string, string[], string, number][]} */
const OPERATIONS = [
  ["create 1,000", ["#clear"], "#run", 1000],
  ["replace 1,000", ["#run"], "#run", 1000],
  ["update every 10th", ["#run"], "#update", 1000],
  ["select", ["#run", link(5, 2)], link(2, 2), 1000],
  ["swap", ["#run"], "#swaprows", 1000],
  ["remove", ["#run"], link(4, 3), 999],
  ["create 10,000", ["#clear"], "#runlots", 10000],
  ["append 1,000", ["#run"], "#add", 2000],
  ["clear", ["#run"], "#clear", 0],
];

/**
 * Runs in the page. The click is made in an animation frame, so that style, layout and paint follow
 * at once and no wait for the display's next refresh is counted.
 *
 * @param {string} selector
 * @returns {Promise<{ millis: number, rows: number, changed: boolean }>}
 */
function click(selector) {
  const target = /** @type {HTMLElement} */ (document.querySelector(selector));
  const body = /** @type {HTMLElement} */ (document.querySelector("tbody"));
  const top = () => Array.from({ length: 5 }, (_, index) => body.children[index]?.outerHTML).join() + body.childElementCount;
  const before = top();
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    let [start, changed] = [0, false];
    port1.onmessage = () => resolve({ millis: performance.now() - start, rows: body.childElementCount, changed });
    requestAnimationFrame(() => {
      start = performance.now();
      port2.postMessage(null);
      target.click();
    });
    // Still before the paint: a result that is not there by now would be in a later frame.
    requestAnimationFrame(() => (changed = top() !== before));
  });
}

/** @param {import("@playwright/test").Browser} browser */
export async function table(browser) {
  const results = [];
  for (const [name, prepare, timed, rows] of OPERATIONS) {
    const pages = [await open(browser, "rows"), await open(browser, "rows-leptos"), await open(browser, "rows-js")];
    /** @type {number[][]} */
    const times = [[], [], []];
    const samples = rows > 2000 ? Math.ceil(SAMPLES / 3) : SAMPLES;
    for (let round = -WARM_UP; round < samples; round++) {
      for (const side of [0, 1, 2].map((turn) => (turn + round + WARM_UP) % 3)) {
        for (const selector of prepare) await pages[side].evaluate(click, selector);
        await pages[side].requestGC();
        const result = await pages[side].evaluate(click, timed);
        if (result.rows !== rows || !result.changed) throw new Error(`${name}: ${JSON.stringify(result)}`);
        if (round >= 0) times[side].push(result.millis);
      }
    }
    const [domino, leptos, script] = times.map(median);
    results.push({ name, domino, leptos, script, byLeptos: domino / leptos, byScript: domino / script });
    for (const page of pages) await page.close();
  }
  /** @param {number[]} ratios */
  const mean = (ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const means = [mean(results.map((it) => it.byLeptos)), mean(results.map((it) => it.byScript))];
  print(
    ["operation", "Domino, ms", "Leptos, ms", "JavaScript, ms", "÷ Leptos", "÷ JavaScript"],
    [...results.map(Object.values), ["geometric mean", "", "", "", ...means]],
  );
}
