import { expect, test } from "./fixtures.js";
import { startServer } from "./server.js";
/** Dispatches events from the console. One that panics throws, which is not the test's concern. */
export async function send(page, ...events) {
  await page.waitForFunction(() => window.domino);
  for (const event of events) {
    await page.evaluate((event) => {
      try {
        domino.dispatch(event);
      } catch (error) {
        if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      }
    }, event);
  }
}

export const db = (page) => page.evaluate(() => domino.db());

/** Reloads as Trunk's script does. */
export async function hotReload(page) {
  await Promise.all([page.waitForEvent("load"), page.evaluate(() => location.reload())]);
  await page.waitForFunction(() => window.domino);
}

/** A test of the tracker, on a server of its own, with the debugger open. */
export const debuggedTracker = test.extend({
  page: async ({ page }, use, info) => {
    const server = await startServer("tracker", ["--db", info.outputPath("board.sqlite")]);
    await page.goto(server.url);
    await page.getByRole("button", { name: "Debugger" }).click();
    await expect(page.locator(".live")).toBeVisible();
    await use(page);
    await server.stop();
  },
});
