import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { serveSite } from "../../tests/e2e/support/site.js";

/** @param {string} name */
export const distOf = (name) => fileURLToPath(new URL(`../../dist/bench/${name}`, import.meta.url));

/**
 * Opens an app in a process of its own. Cross-origin isolation gives its clock a step of 5 µs.
 *
 * @param {import("@playwright/test").Browser | import("@playwright/test").BrowserContext} browser
 * @param {string} name
 * @param {string} query
 */
export async function open(browser, name, query = "") {
  const site = await serveSite(distOf(name), (_, response) => {
    response.setHeader("cross-origin-opener-policy", "same-origin");
    response.setHeader("cross-origin-embedder-policy", "require-corp");
  });
  const page = await browser.newPage();
  page.on("close", site.close);
  page.on("pageerror", (error) => {
    throw error;
  });
  await page.addInitScript(() =>
    addEventListener("TrunkApplicationStarted", (event) => {
      window.wasm = /** @type {CustomEvent} */ (event).detail.wasm;
    }),
  );
  await page.goto(`${site.url}/${query}`);
  await page.waitForFunction(() => window.wasm || document.querySelector("tbody"), null, { timeout: 120_000 });
  return page;
}

/**
 * Gives a page the exports of `file` as `window.rivals`, built as for production.
 *
 * @param {import("@playwright/test").Page} page
 * @param {string} file
 */
export async function addRivals(page, file) {
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL(file, import.meta.url))],
    define: { "process.env.NODE_ENV": '"production"' },
    bundle: true,
    minify: true,
    globalName: "rivals",
    write: false,
  });
  await page.addScriptTag({ content: outputFiles[0].text });
}

/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Prints a Markdown table.
 *
 * @param {string[]} head
 * @param {(string | number)[][]} rows
 */
export function print(head, rows) {
  /** @param {string | number} value */
  const cell = (value) => (typeof value === "number" ? value.toFixed(value < 10 ? 2 : 1) : value);
  const lines = [head, head.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`);
  console.log(`\n${lines.join("\n")}`);
}
