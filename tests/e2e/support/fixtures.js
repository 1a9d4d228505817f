import { fileURLToPath } from "node:url";
import { test as base, expect } from "@playwright/test";
import { serveSite } from "./site.js";

export { expect };

export const distOf = (name) => fileURLToPath(new URL(`../../../dist/e2e/${name}`, import.meta.url));

/** Any test fails if a page throws, panics, or gets a warning from Leptos or Domino. */
export const test = base.extend({
  problems: [
    async ({ context }, use) => {
      const problems = [];
      context.on("weberror", (error) => problems.push(error.error().message));
      context.on("console", (message) => {
        const fromBrowser = /^(Failed to load resource|WebSocket connection|The .integrity)/.test(message.text());
        if (["error", "warning"].includes(message.type()) && !fromBrowser) problems.push(message.text());
      });
      await use(problems);
      expect(problems).toEqual([]);
    },
    { auto: true },
  ],
});

/** `test`, with the app NAME served at `baseURL`. */
export const testOf = (name, answer) =>
  test.extend({
    baseURL: async ({}, use) => {
      const site = await serveSite(distOf(name), answer);
      await use(site.url);
      site.close();
    },
  });
