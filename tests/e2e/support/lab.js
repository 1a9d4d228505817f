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
