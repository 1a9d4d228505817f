// Two examples, each with few rows and with many.

import { median, open, print } from "./support.js";

/**
 * The milliseconds of script for each frame of a second, by sampling. They include the layout that a
 * script forces, and collecting garbage.
 *
 * @param {import("@playwright/test").Page} page
 */
async function scriptPerFrame(page) {
  const profiler = await page.context().newCDPSession(page);
  await profiler.send("Profiler.enable");
  await profiler.send("Profiler.setSamplingInterval", { interval: 200 });
  await page.getByRole("switch").check();
  await profiler.send("Profiler.start");
  const frames = await page.evaluate(async () => {
    let frames = 0;
    for (const end = performance.now() + 1000; performance.now() < end; frames++) await new Promise(requestAnimationFrame);
    return frames;
  });
  const { nodes, samples = [], timeDeltas = [] } = (await profiler.send("Profiler.stop")).profile;
  await page.getByRole("switch").uncheck();
  await profiler.detach();
  const others = new Set(nodes.filter((it) => /^\((idle|program|root)\)$/.test(it.callFrame.functionName)).map((it) => it.id));
  return samples.reduce((sum, id, index) => sum + (others.has(id) ? 0 : timeDeltas[index]), 0) / 1000 / frames;
}

/** `grid`, sorted by the column that its feed changes, and scrolled to the middle. @param {import("@playwright/test").Browser} browser */
export async function grid(browser) {
  const sides = [];
  for (const rows of [1000, 1_000_000]) {
    const page = await open(browser, "grid", `?rows=${rows}`);
    await page.getByRole("button", { name: "Units" }).click();
    await page.getByRole("grid").evaluate((it) => (it.scrollTop = it.scrollHeight / 2));
    sides.push({ rows, page, times: /** @type {number[]} */ ([]) });
  }
  for (let round = -2; round < 9; round++) {
    for (const { page, times } of sides) {
      const totals = await page.locator(".totals").textContent();
      const time = await scriptPerFrame(page);
      if (totals === (await page.locator(".totals").textContent())) throw new Error("the feed has changed nothing");
      if (round >= 0) times.push(time);
    }
  }
  for (const { page } of sides) await page.close();
  printRatios("grid with its feed on, rows", "script for a frame, ms", sides);
}

/** Runs in the page: from a click on the first todo to the end of its frame, as in table.js. @returns {Promise<number>} */
function tick() {
  return new Promise((resolve, reject) => {
    const { port1, port2 } = new MessageChannel();
    let start = 0;
    port1.onmessage = () => resolve(performance.now() - start);
    requestAnimationFrame(() => {
      start = performance.now();
      port2.postMessage(null);
      /** @type {HTMLElement} */ (document.querySelector(".toggle")).click();
    });
    requestAnimationFrame(() => document.querySelectorAll(".toggle").length === 39 || reject(new Error("the todo is still shown")));
  });
}

/** TodoMVC with 40 active todos on screen. @param {import("@playwright/test").Browser} browser */
export async function todos(browser) {
  const sides = [];
  for (const rows of [1000, 20_000]) {
    const page = await open(browser, "todomvc", "#/active");
    await page.evaluate((rows) => {
      const todo = (/** @type {number} */ n) => ({ id: crypto.randomUUID(), title: `todo ${n}`, completed: n % (rows / 40) !== 0 });
      localStorage.setItem("todos-domino", JSON.stringify(Array.from({ length: rows }, (_, n) => todo(n))));
    }, rows);
    await page.reload();
    sides.push({ rows, page, times: /** @type {number[]} */ ([]) });
  }
  for (let round = -5; round < 35; round++) {
    for (const { page, times } of round % 2 ? sides : sides.toReversed()) {
      await page.locator(".toggle").nth(39).waitFor();
      // Until the last save, of either page, is over.
      await page.waitForTimeout(400);
      const time = await page.evaluate(tick);
      if (round >= 0) times.push(time);
      await page.locator(".new-todo").fill("another");
      await page.keyboard.press("Enter");
    }
  }
  for (const { page } of sides) await page.close();
  printRatios("TodoMVC with 40 shown, todos", "click to paint, ms", sides);
}

/** @param {string} what @param {string} unit @param {{ rows: number, times: number[] }[]} sides */
function printRatios(what, unit, sides) {
  print([what, unit, "ratio"], sides.map(({ rows, times }) => [rows.toLocaleString("en"), median(times), median(times) / median(sides[0].times)]));
}
