// A gigabyte to a server and back. The file is sparse, and the server only counts and makes up bytes.

import { stat, truncate, writeFile } from "node:fs/promises";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { chromium, test as base, expect } from "@playwright/test";
import { launchOptions } from "./support/browser.js";
import { distOf } from "./support/fixtures.js";
import { serveSite } from "./support/site.js";

const [MEGABYTE, SIZE] = [2 ** 20, 2 ** 30];
const ISSUE = { id: "00000000-0000-4000-8000-000000000001", status: "Todo", title: "a", description: "", priority: "Low", due: null };

// With a profile: in private mode a browser keeps all that is downloaded in memory, and has a limit.
const test = base.extend({
  page: async ({}, use, info) => {
    const context = await chromium.launchPersistentContext(info.outputPath("profile"), launchOptions);
    await use(await context.newPage());
    await context.close();
  },
});

test("a file of 1 GB goes up and comes down, and the app's memory stays small", async ({ page }, info) => {
  test.setTimeout(240_000);
  const site = await serveSite(distOf("tracker"), (request, response) => {
    const [, api, part, id, attachment] = request.url.split(/[/?]/);
    const answer = (json) => response.end(JSON.stringify(json));
    if (api !== "api") return false;
    if (!attachment) return answer({ session: { guest: { id: "1", name: "", secret: "" }, token: "" }, issues: id ? ISSUE : [], activity: { entries: [] } }[part]);
    if (request.method === "PUT") return request.reduce((sum, bytes) => sum + bytes.length, 0).then((size) => answer({ ...ISSUE, attachment: { name: "big", size } }));
    return pipeline(Readable.from(Array(SIZE / MEGABYTE).fill(Buffer.alloc(MEGABYTE))), response.writeHead(200, { "content-length": SIZE }));
  });
  await page.addInitScript(() => addEventListener("TrunkApplicationStarted", (event) => (window.memory = event.detail.wasm.memory)));
  await page.goto(`${site.url}/issues/${ISSUE.id}`);
  await writeFile(info.outputPath("big"), "");
  await truncate(info.outputPath("big"), SIZE);

  await page.getByLabel("Attach a file").setInputFiles(info.outputPath("big"));
  const download = page.waitForEvent("download", { timeout: 200_000 });
  await page.getByRole("button", { name: "big, 1074 MB" }).click();
  expect((await stat(await (await download).path())).size).toBe(SIZE);
  const used = await page.evaluate(() => memory.buffer.byteLength);
  console.log(`Wasm memory after 1 GB each way: ${(used / 1e6).toFixed(1)} MB`);
  expect(used).toBeLessThan(32 * MEGABYTE);
  site.close();
});
