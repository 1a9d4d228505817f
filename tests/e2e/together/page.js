// The probe's page that has controls and the router beside undo, `Persist` and the tools.

import { expect, testOf } from "../support/fixtures.js";
import { underSub } from "../support/probe.js";

export const test = testOf("probe", (request, response) => {
  if (request.url.startsWith("/status")) return response.writeHead(500).end();
  if (request.url.startsWith("/moved")) return response.writeHead(302, { location: "/" }).end();
  if (request.url.startsWith("/html")) return response.end("<html>");
  return underSub(request, response);
});

export async function open(page, parts, path = "/") {
  await page.addInitScript((parts) => (window.parts = parts), parts);
  await page.goto(`/sub/together${path}`);
  await page.waitForFunction(() => document.querySelector("#order") || window.bridge);
  return page;
}
export const send = (page, ...events) =>
  page.evaluate(async (events) => {
    for (const event of events) {
      window.command = JSON.stringify(event);
      dispatchEvent(new Event("command"));
      await new Promise((next) => setTimeout(next));
    }
  }, events);
export const field = (page, name) => page.locator(`[name=${name}]`);
export const shows = (page, text) => expect(page.locator("h1")).toHaveText(text);
export const focused = (page) => page.evaluate(() => document.activeElement.id.replace(/^form\d+-/, ""));
export const frames = (page) => page.evaluate(() => new Promise((next) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(next)))));
export const isBad = (control) => control.evaluate((it) => it.validity.badInput);
export const tool = (page, name) => page.getByRole("button", { name, exact: true });
export const messages = (page) => page.locator(".messages p");
