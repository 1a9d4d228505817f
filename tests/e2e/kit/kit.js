import { buffer } from "node:stream/consumers";
import { test as base, distOf, expect } from "../support/fixtures.js";
import { db } from "../support/lab.js";
import { serveSite } from "../support/site.js";

export { db, hotReload, send } from "../support/lab.js";
export { expect };

/** `test`, with the kit app open. `api.answer` gets each request under /api/ and its number. */
export const test = base.extend({
  api: async ({}, use) => use({ seen: [], answer: (response) => response.end("fine") }),
  baseURL: async ({ api }, use) => {
    const site = await serveSite(distOf("kit"), (request, response) => {
      if (!request.url.startsWith("/api/")) return false;
      const entry = { method: request.method, url: request.url, headers: request.headers };
      response.on("close", () => (entry.aborted = !response.writableEnded));
      const answer = (body) => api.answer(response, api.seen.push(Object.assign(entry, { body })), entry);
      return buffer(request).then(answer, () => {});
    });
    await use(site.url);
    site.close();
  },
  page: async ({ page }, use) => {
    await page.goto("/");
    await page.waitForFunction(() => window.domino);
    await use(page);
  },
});

/** `expect` for the outputs of the effects so far, again and again. */
export const log = (page, pick = (all) => all) => expect.poll(async () => pick((await db(page)).log));

export const last = (page) => log(page, (all) => all.at(-1));

export const drawn = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
