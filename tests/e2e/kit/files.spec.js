// Choosing, sending, fetching, saving and reading files.

import { readFile } from "node:fs/promises";
import { db, expect, hotReload, last, log, send, test } from "./kit.js";

const choose = (page, content, name = "a.txt") => page.setInputFiles("#file", { name, mimeType: "text/plain", buffer: Buffer.from(content) });
const names = (page) => expect.poll(async () => (await db(page)).files.map((it) => it.name));
const ends = (all) => all.filter((it) => it.Done).map((it) => it.Done);
const PUT = { Upload: { url: "/a", method: "PUT" } };

const drag = (page, type, ...names) =>
  page.locator("#zone").evaluate((zone, [type, names]) => {
    const dataTransfer = new DataTransfer();
    for (const name of names) dataTransfer.items.add(new File(["x"], name));
    zone.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
  }, [type, names]);

test("files are chosen, also twice, or dropped", async ({ page }) => {
  await choose(page, "x");
  await choose(page, "x");
  await drag(page, "dragenter", "b");
  await expect(page.locator("#zone[data-over]")).toBeVisible();
  await drag(page, "drop", "b", "c");
  await names(page).toEqual(["a.txt", "a.txt", "b", "c"]);
  await expect(page.locator("[data-over]")).toHaveCount(0);
});

test("a zone whose input is disabled takes no drop", async ({ page }) => {
  await page.locator("#file").evaluate((input) => (input.disabled = true));
  await drag(page, "drop", "refused");
  await page.locator("#file").evaluate((input) => (input.disabled = false));
  await drag(page, "drop", "taken");
  await names(page).toEqual(["taken"]);
});

test("ReadFile takes UTF-8 and UTF-16, and refuses to guess", async ({ page }) => {
  for (const [bytes, result] of [
    ["\ufeffé", { Ok: "é" }],
    [Buffer.from("\ufeff😀", "utf16le"), { Ok: "😀" }],
    [[0xe9], { Err: { Unreadable: expect.stringContaining("UTF-8") } }],
  ]) {
    await choose(page, bytes);
    await send(page, "Read");
    await last(page).toEqual(result);
  }
});

test("an upload is sent whole again with a renewed token, and reports its progress", async ({ page, api }) => {
  api.answer = (response, _, { url, headers }) =>
    url === "/api/token" ? response.end('"new"') : response.writeHead(headers.authorization === "new" ? 200 : 401).end("stored");
  await choose(page, Buffer.alloc(1e6, 7));
  await send(page, PUT);
  await log(page, (all) => [all[0], ...all.slice(-2)]).toEqual([
    { Progress: { done: 0, total: 1e6 } },
    { Progress: { done: 1e6, total: 1e6 } },
    { Done: "stored" },
  ]);
  expect(api.seen.map((it) => it.body.length)).toEqual([1e6, 0, 1e6]);
});

test("a multipart upload that is retried has a boundary that fits", async ({ page, api }) => {
  api.answer = (response, count) => response.writeHead(count === 1 ? 503 : 204).end();
  await choose(page, "content", "é.txt");
  await send(page, { Upload: { ...PUT.Upload, is_multipart: true, retries: 1 } });
  await last(page).toEqual({ Done: "" });
  const part = (await new Response(api.seen[1].body, { headers: api.seen[1].headers }).formData()).get("part");
  expect([part.name, await part.text()]).toEqual(["é.txt", "content"]);
});

for (const [name, method] of [["Upload", "PUT"], ["Download", "GET"]]) {
  test(`${name} is aborted by cancelling, and by standing still`, async ({ page, api }) => {
    api.answer = (response) => response.write("a");
    await choose(page, "x");
    await send(page, { [name]: { url: "/a", method } });
    await expect.poll(() => api.seen.length).toBe(1);
    await send(page, { Cancel: "/a" }, { [name]: { url: "/b", method, timeout: 500 } });
    await log(page, ends).toEqual([{ Err: "Timeout" }]);
    await expect.poll(() => api.seen.every((it) => it.aborted)).toBe(true);
  });
}

test("a download that moves outlasts its time limit, and is saved", async ({ page, api }) => {
  api.answer = async (response) => {
    response.writeHead(200, { "content-length": 25, "content-type": "application/zip", "content-disposition": "attachment; filename*=UTF-8''%C3%A9.zip" });
    for (let sent = 0; sent < 25; sent++) await new Promise((next) => setTimeout(next, 100, response.write("x")));
    response.end();
  };
  await send(page, { Download: { url: "/a", timeout: 1500 } });
  await log(page, (all) => all.slice(-2)).toEqual([{ Progress: { done: 25, total: 25 } }, { Done: "é.zip" }]);
  const [saved] = await Promise.all([page.waitForEvent("download"), send(page, "Save")]);
  expect(await readFile(await saved.path(), "utf8")).toBe("x".repeat(25));
});

test("a download that is cut off is an error", async ({ page, api }) => {
  api.answer = (response) => response.writeHead(200, { "content-length": 9 }).write("abc", () => response.destroy());
  await send(page, { Download: { url: "/a" } });
  await log(page, ends).toEqual([{ Err: { Network: expect.any(String) } }]);
});

for (const [how, value] of [
  ["raw UTF-8", `filename="${Buffer.from("résumé.pdf").toString("latin1")}"`],
  ["percent-encoded UTF-8", 'filename="r%C3%A9sum%C3%A9.pdf"'],
  ["ISO-8859-1", "filename*=ISO-8859-1''r%E9sum%E9.pdf"],
]) {
  test(`a download's name in ${how} is read as the browser reads it`, async ({ page, api }) => {
    api.answer = (response) => response.writeHead(200, { "content-disposition": `attachment; ${value}` }).end(Buffer.from("x"));
    await send(page, { Download: { url: "/a" } });
    await log(page, ends).toEqual(["résumé.pdf"]);
  });
}

test("uploads that wait for one of the browser's six connections do not time out", async ({ page, api }) => {
  api.answer = async (response) => {
    response.writeHead(200, { "content-type": "application/octet-stream" });
    for (let sent = 0; sent < 20; sent++) await new Promise((next) => setTimeout(next, 100, response.write("x")));
    response.end();
  };
  await choose(page, "x");
  await send(page, { All: Array.from({ length: 8 }, (_, id) => ({ Upload: { url: `/${id}`, method: "PUT", timeout: 1500 } })) });
  await log(page, (all) => ends(all).length).toBe(8);
  expect(ends((await db(page)).log)).toEqual(Array(8).fill("x".repeat(20)));
});

test("after a hot reload a file asks to be chosen again", async ({ page, api }) => {
  api.answer = () => {};
  await choose(page, "x");
  await send(page, PUT);
  await expect.poll(() => api.seen.length).toBe(1);
  await hotReload(page);
  await log(page, ends).toEqual([{ Err: { Invalid: expect.stringContaining("choose it again") } }]);
  await send(page, "Read");
  await last(page).toEqual({ Err: { Unreadable: expect.stringContaining("choose it again") } });
});

test("a download starts again after a hot reload", async ({ page, api }) => {
  api.answer = (response, count) => (count === 1 ? response.writeHead(200, { "content-type": "application/zip" }).write("a") : response.end("ab"));
  await send(page, { Download: { url: "/a" } });
  await last(page).toEqual({ Progress: { done: 1, total: null } });
  await hotReload(page);
  await log(page, ends).toEqual(["a"]);
});

test("a file keeps its content through a jump in time and an event switched off", async ({ page }) => {
  await choose(page, "content");
  await send(page, { AddRows: 1 });
  await page.getByRole("button", { name: "Debugger" }).click();
  await page.getByLabel("Moment").press("Home");
  await page.getByLabel("Moment").press("End");
  await send(page, "Read");
  await last(page).toEqual({ Ok: "content" });
  await page.getByLabel("Apply AddRows(1)").uncheck();
  await send(page, "Read");
  await log(page).toEqual([{ Ok: "content" }, { Ok: "content" }]);
});
