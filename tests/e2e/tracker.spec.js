import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdir, readFile } from "node:fs/promises";
import { test as base, distOf, expect } from "./support/fixtures.js";
import { startServer } from "./support/server.js";

const SEEDED = "00000000-0000-4000-8000-000000000002";
const TITLE = "Remember the last search";

const test = base.extend({
  seconds: [60, { option: true }],
  server: async ({ seconds }, use, info) => {
    const start = (file, port) => startServer("tracker", ["--db", info.outputPath(file), "--token-seconds", seconds], port);
    const server = await start("board.sqlite");
    server.start = async (file = "board.sqlite") => Object.assign(server, await start(file, server.port));
    await use(server);
    await server.stop();
  },
  page: async ({ page, server }, use) => use(await visit(page, server)),
  other: async ({ browser, server }, use) => {
    const page = await browser.newPage();
    await use(await visit(page, server));
    await page.close();
  },
  /** Calls the API as a guest of its own. */
  api: async ({ server }, use) => {
    const call = (method, path, body, token, headers) =>
      fetch(`${server.url}/api${path}`, { method, body: JSON.stringify(body), headers: { "content-type": "application/json", authorization: `Bearer ${token}`, ...headers } });
    const { token } = await (await call("POST", "/session", {})).json();
    await use((method, path, body, headers) => call(method, path, body, token, headers));
  },
});

async function visit(page, server) {
  await page.goto(server.url);
  await expect(page.locator(".live")).toBeVisible();
  await expect(card(page, TITLE)).toBeVisible();
  return page;
}

const card = (page, name) => page.getByRole("listitem", { name, exact: true });
const column = (page, name) => page.getByRole("list", { name }).locator("h3");
const field = (page) => page.getByLabel("New issue");
const button = (page, name) => page.getByRole("button", { name });
const log = (page) => page.locator(".activity li");
const stored = async (api) => (await api("GET", "/issues")).json();
const add = (page, title) => field(page).fill(title).then(() => field(page).press("Enter"));

/** Keeps the first request with that method on its way until the function that it gives is called. */
async function hold(page, method) {
  let release, count = 0;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(/api\/issues/, async (route) => {
    if (route.request().method() === method && count++ === 0) await released;
    await route.continue();
  });
  // The pause lets a later request overtake, if the app sends one.
  return () => page.waitForTimeout(500).then(release);
}

test("two visitors see what the other adds, moves and deletes", async ({ page, other }) => {
  await add(page, "Shared");
  await card(other, "Shared").dragTo(other.getByRole("list", { name: "Doing" }), { steps: 4 });
  await expect(column(page, "Doing").last()).toHaveText("Shared");
  await expect(log(page).first()).toContainText("Guest 5 moved to Doing Shared");
  await card(page, "Shared").click();
  await button(page, "Delete").click();
  await expect(card(other, "Shared")).toHaveCount(0);
});

test("two visitors who edit different fields of an issue do not undo each other", async ({ page, other, api }) => {
  for (const visitor of [page, other]) await card(visitor, TITLE).click();
  await other.getByLabel("High").check();
  await page.getByLabel("Description").fill("An hour of writing");
  await button(page, "Save").click();
  await expect(log(other).first()).toContainText("Guest 4 edited");
  await Promise.all([other.waitForResponse((it) => it.request().method() !== "GET"), button(other, "Save").click()]);
  expect((await stored(api))[1].description).toBe("An hour of writing");
});

test("saving an issue that another has deleted says so, and keeps the text", async ({ page, api }) => {
  await card(page, TITLE).click();
  await page.getByLabel("Description").fill("Mine");
  await api("DELETE", `/issues/${SEEDED}`);
  await page.keyboard.press("Control+Enter");
  await expect(page.locator(".outbox .refused")).toContainText("(description: Mine)That is no longer there.");
  await button(page, "Discard").click();
  await expect(page.locator(".outbox")).toHaveCount(0);
});

test("fast typing loses no letter and no card", async ({ page, other }) => {
  const titles = Array.from({ length: 15 }, (_, index) => `need/e ${index}`);
  await page.keyboard.type(`n${titles.join("\n")}\n`);
  await expect.poll(async () => (await column(other, "To do").allTextContents()).slice(0, 15).sort()).toEqual(titles.sort());
});

test("cards keep the order in which they were typed when a request is slow", async ({ page, api }) => {
  const release = await hold(page, "POST");
  await add(page, "first");
  await add(page, "second");
  await release();
  await expect.poll(async () => (await stored(api)).slice(0, 2).map((it) => it.title)).toEqual(["second", "first"]);
});

test("a card can be moved before the server has confirmed it", async ({ page, api }) => {
  const release = await hold(page, "POST");
  await add(page, "new");
  for (const key of ["Space", "ArrowRight", "Space"]) await card(page, "new").press(key);
  await release();
  await expect.poll(async () => (await stored(api)).find((it) => it.title === "new")?.status).toBe("Doing");
});

test("a card that is moved twice ends where it was put last when a request is slow", async ({ page, api }) => {
  const release = await hold(page, "PUT");
  for (const to of ["Doing", "Done"]) {
    for (const key of ["Space", "ArrowRight", "Space"]) await card(page, TITLE).press(key);
    await expect(column(page, to)).toContainText([TITLE]);
  }
  await release();
  await expect(log(page).filter({ hasText: "Guest 4 moved" })).toHaveCount(2);
  expect((await stored(api)).find((it) => it.id === SEEDED).status).toBe("Done");
});

test.describe("with tokens of a second", () => {
  test.use({ seconds: 1 });

  test("an upload renews the token, and the guest stays the same after a reload", async ({ page }) => {
    await card(page, TITLE).click();
    await page.waitForTimeout(1100);
    const renewal = page.waitForRequest("**/api/session");
    await page.getByLabel("Attach a file").setInputFiles({ name: "a&b 😀 100%.txt", mimeType: "text/plain", buffer: Buffer.from("words") });
    await renewal;
    await expect(log(page).first()).toContainText("Guest 4 attached a&b 😀 100%.txt");
    await page.reload();
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "a&b").click()]);
    expect([download.suggestedFilename(), await readFile(await download.path(), "utf8")]).toEqual(["a&b 😀 100%.txt", "words"]);
    await expect(page.locator(".guest")).toHaveText("Guest 4");
  });
});

test("while the server is down a move waits, and after a restart all goes on", async ({ page, server }) => {
  test.slow();
  await add(page, "Kept");
  await expect(log(page).first()).toContainText("added Kept");
  await server.stop();
  await expect(page.locator(".guest")).toContainText("Connecting…");
  for (const key of ["Space", "ArrowRight", "Space"]) await card(page, "Kept").press(key);
  await expect(page.locator(".outbox")).toContainText("Move “Kept” to DoingThe server cannot be reached.");
  await server.start();
  await expect(page.locator(".guest")).toHaveText("Guest 4", { timeout: 20_000 });
  await add(page, "Later");
  await expect(log(page).nth(1)).toContainText("moved to Doing Kept");
});

test("what was typed in the dialog and not saved is a draft, also after a reload", async ({ page }) => {
  await card(page, TITLE).click();
  await page.getByLabel("Description").fill("Half a thought");
  await page.keyboard.press("Escape");
  await expect(card(page, TITLE).getByText("Draft")).toBeVisible();
  const later = await page.context().newPage();
  await later.goto(`${page.url()}issues/${SEEDED}`);
  await expect(later.getByLabel("Description")).toHaveValue("Half a thought");
  await button(later, "Revert").click();
  await expect(card(page, TITLE).getByText("Draft")).toBeHidden();
});

test("a write that comes again with its key gets its first reply, and changes nothing", async ({ api }) => {
  const move = (to, key) => api("PUT", `/issues/${SEEDED}/place`, { to }, { "idempotency-key": key }).then((it) => it.json());
  const first = await move("Doing", "a");
  await move("Done", "b");
  expect(await move("Doing", "a")).toEqual(first);
  expect((await stored(api)).find((it) => it.id === SEEDED).status).toBe("Done");
  expect((await api("DELETE", `/issues/${SEEDED}`, undefined, { "idempotency-key": "a" })).status).toBe(422);
});

test("an open page goes on with a server that has a new database", async ({ page, server }) => {
  test.slow();
  await add(page, "Old");
  await expect(log(page).first()).toContainText("added Old");
  await server.stop();
  await server.start("new.sqlite");
  await expect(card(page, "Old")).toHaveCount(0, { timeout: 20_000 });
  await add(page, "New");
  await expect(log(page).first()).toContainText("added New");
});

test("odd text is shown as it is, and exported so that a spreadsheet does not run it", async ({ page }) => {
  const titles = ["<b>bold</b> &amp;", 'a, "b" 👩‍👩‍👧 שלום', "=1+1"];
  for (const title of titles) await add(page, title).then(() => expect(log(page).first()).toContainText(title));
  await expect(column(page, "To do")).toContainText(titles.toReversed());
  await page.locator("h1").click();
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("e")]);
  expect((await readFile(await download.path(), "utf8")).split("\r\n").slice(0, 3)).toEqual([
    "\ufeffTitle,Status,Priority,Due,Description",
    `"'=1+1","To do","Normal","",""`,
    `"a, ""b"" 👩‍👩‍👧 שלום","To do","Normal","",""`,
  ]);
});

test("a narrow window holds the longest title, and the dialog", async ({ page }) => {
  await page.setViewportSize({ width: 320, height: 640 });
  await add(page, "W".repeat(200));
  await card(page, "W".repeat(200)).click();
  await expect(page.getByRole("dialog")).toBeVisible();
  for (const part of ["html", "#editor"]) expect(await page.locator(part).evaluate((it) => it.scrollWidth - it.clientWidth), part).toBe(0);
});

test("among hundreds of cards one is found, and the activity goes to its start and back", async ({ page, api }) => {
  test.slow();
  for (let number = 0; number < 300; number++) await api("POST", "/issues", { id: randomUUID(), title: `Card ${number}` });
  await expect(log(page).first()).toContainText("Card 299");
  await page.keyboard.type("/card 123");
  await expect(page.locator(".card h3")).toHaveText(["Card 123"]);
  await expect(async () => {
    await page.locator(".activity").evaluate((it) => (it.scrollTop = it.scrollHeight));
    await expect(log(page).last()).toContainText("111 days ago", { timeout: 200 });
  }).toPass({ intervals: [0] });
  await expect(async () => {
    await button(page, "Show newer").click({ timeout: 500 }).catch(() => {});
    await expect(log(page).first()).toContainText("Card 299", { timeout: 200 });
  }).toPass({ intervals: [0] });
});

test("the API refuses bad input, and changes nothing", async ({ api, server }) => {
  const [before, issue] = [await stored(api), `/issues/${SEEDED}`];
  const details = { title: "a", description: "", priority: "Low" };
  for (const [status, ...request] of [
    [422, "POST", "/issues", { id: "1", title: "a" }],
    [422, "POST", "/issues", { id: randomUUID(), title: " " }],
    [422, "POST", "/issues", { id: randomUUID(), title: "a".repeat(201) }],
    [422, "PATCH", issue, { ...details, priority: "Urgent" }],
    [422, "PATCH", issue, { ...details, due: "2030-02-30" }],
    [422, "PUT", `${issue}/place`, { to: "Nowhere" }],
    [404, "PATCH", `/issues/${randomUUID()}`, details],
    [404, "PUT", `/issues/${randomUUID()}/attachment?name=a`, "bytes"],
    [404, "GET", `${issue}/attachment`],
    [400, "GET", "/activity?before=x"],
    [404, "GET", "/nothing"],
  ]) {
    expect((await api(...request)).status, JSON.stringify(request)).toBe(status);
  }
  expect((await fetch(`${server.url}/api/issues`)).status).toBe(401);
  expect(await stored(api)).toEqual(before);
});

for (const [what, flags, message] of [
  ["a port that is taken", ({ port }) => ({ port }), /cannot listen on port/],
  ["a database that is a folder", (_, folder) => ({ db: folder }), /cannot open/],
  ["tokens that are never good", () => ({ "token-seconds": 0 }), /token-seconds/],
]) {
  test(`the server does not start with ${what}, and says why`, async ({ server }, info) => {
    await mkdir(info.outputPath("empty"));
    const all = { port: 0, site: distOf("tracker"), db: info.outputPath("other.sqlite"), ...flags(server, info.outputPath("empty")) };
    const run = spawnSync(distOf("tracker-server"), Object.entries(all).map(([name, value]) => `--${name}=${value}`), { timeout: 5000, encoding: "utf8" });
    expect(run.stderr).toMatch(message);
    expect(run.status).toBeGreaterThan(0);
  });
}

test("the server warns of a site without an app", async ({}, info) => {
  await mkdir(info.outputPath("empty"));
  const flags = ["--port=0", `--site=${info.outputPath("empty")}`, `--db=${info.outputPath("empty")}`];
  expect(spawnSync(distOf("tracker-server"), flags, { encoding: "utf8" }).stderr).toMatch(/has no index\.html/);
});
