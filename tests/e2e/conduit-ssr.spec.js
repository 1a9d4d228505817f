// What Conduit gains from a server. conduit.spec.js has the rest.

import { mkdirSync } from "node:fs";
import { test as base, expect } from "./support/fixtures.js";
import { startServer } from "./support/server.js";

const test = base.extend({
  baseURL: async ({}, use, info) => {
    mkdirSync(info.outputDir, { recursive: true });
    const server = await startServer("conduit-ssr", ["--db", info.outputPath("conduit.sqlite")]);
    await use(server.url);
    await server.stop();
  },
});

const SAMPLE = "/article/one-db-one-loop";

test.describe("with JavaScript off", () => {
  test.use({ javaScriptEnabled: false });

  test("an article is found and read", async ({ page }) => {
    await page.goto("/");
    await page.getByRole("link", { name: "One db, one loop" }).click();
    await expect(page.locator(".article-content")).not.toBeEmpty();
    await expect(page.locator(".card-block p")).toHaveText(/one place to look/);
    await expect(page).toHaveTitle("One db, one loop · Conduit");
  });

  test("what is missing is a 404, and a member's page is left to the browser", async ({ page }) => {
    for (const [url, status, text] of [
      ["/article/missing", 404, "There is no such article."],
      ["/profile/nobody", 404, /profile/],
      ["/nowhere", 404, "There is no such page"],
      ["/settings", 200, ""],
    ]) {
      expect((await page.goto(url)).status()).toBe(status);
      await expect(page.locator("main")).toHaveText(text);
    }
  });
});

test("a visitor fetches nothing again, and a member fetches their own view once, in the same nodes", async ({ page }) => {
  const fetched = [];
  page.on("request", (request) => request.url().includes("/api/") && fetched.push(new URL(request.url()).pathname));
  await page.addInitScript(() => addEventListener("DOMContentLoaded", () => (window.heading = document.querySelector("h1"))));
  await page.goto(SAMPLE);
  await page.waitForFunction(() => window.wasmBindings);
  await page.waitForLoadState("networkidle");
  expect(fetched).toEqual([]);

  const user = { username: "tester", email: "tester@example.com", password: "secret" };
  const { token } = (await (await page.request.post("/api/users", { data: { user } })).json()).user;
  const api = SAMPLE.replace("/article", "/api/articles");
  await page.request.post(`${api}/favorite`, { headers: { authorization: `Token ${token}` } });
  await page.evaluate((token) => localStorage.setItem("jwtToken", token), token);
  await page.goto(SAMPLE);
  await expect(page.getByRole("button", { name: "Unfavorite Article (2)" })).toBeVisible();
  await expect(page.getByPlaceholder("Write a comment...")).toBeVisible();
  expect([fetched.sort(), await page.evaluate(() => heading.isConnected)]).toEqual([[api, `${api}/comments`, "/api/user"], true]);
});
