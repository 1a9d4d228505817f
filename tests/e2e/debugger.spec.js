import { readFile } from "node:fs/promises";
import { expect, testOf } from "./support/fixtures.js";
import { db, send } from "./support/lab.js";

const test = testOf("lab");
const panel = (page) => page.getByRole("region", { name: "Debugger" });
const button = (page, name) => panel(page).getByRole("button", { name, exact: true });
const events = (page) => page.getByRole("list", { name: "Events" }).locator("button:not(.aside)");
const count = (page, text) => expect(page.locator("h1")).toHaveText(text);

async function open(page, ...first) {
  await page.goto("/");
  await send(page, ...first);
  await page.getByRole("button", { name: "Debugger" }).click();
}

test("it opens, resizes and closes by keyboard, and keeps the app's styles out", async ({ page }) => {
  await page.goto("/");
  await page.addStyleTag({ content: "* { color: red; text-transform: uppercase }" });
  await page.getByRole("button", { name: "Debugger" }).press("Enter");
  await expect(panel(page).locator("h2")).toHaveCSS("text-transform", "none");
  await page.keyboard.press("ArrowUp");
  await expect(panel(page)).toHaveCSS("height", "352px");
  await page.getByRole("separator").hover();
  await page.mouse.down();
  await page.mouse.move(100, page.viewportSize().height - 500);
  await page.mouse.up();
  await expect(panel(page)).toHaveCSS("height", "500px");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("button", { name: "Debugger" })).toBeFocused();
});

test("events form a tree, can be filtered, and show what they did", async ({ page }) => {
  await open(page, "AddTwice", "Roll");
  await expect(events(page)).toHaveText(["AddTwice", "Add(1)", "Add(2)", "Roll"]);
  await expect(panel(page).locator(".caused")).toHaveCount(2);
  const section = (name) => panel(page).getByRole("list", { name: new RegExp(`^${name}`) });
  await expect(section("Coeffects")).toContainText(/Random: \d+/);
  await button(page, "AddTwice").click();
  await expect(section("Effects").locator("li")).toHaveText(["dispatch(Add(1))", "dispatch(Add(2))"]);
  await button(page, "Add(2)").click();
  await expect(section("Changes")).toHaveText("db.count 1 3");
  await expect(section("Subscriptions")).toContainText(/count ×1, [\d.]+ ms/);
  await page.getByLabel("Filter events").fill("add(");
  await expect(events(page)).toHaveText(["Add(1)", "Add(2)"]);
  await button(page, "Subscriptions").click();
  await expect(page.getByRole("group", { name: "Subscription graph" }).locator(".reran")).toContainText(["count"]);
});

test("ten thousand rows open a hundred at a time", async ({ page }) => {
  await open(page, "Fill");
  await button(page, "Db").click();
  await panel(page).getByRole("button", { name: /^rows \(10000 rows\)/ }).click();
  await button(page, "9900…9999").click();
  await expect(panel(page).getByText('9999 "row 9999"')).toBeVisible();
  expect(await panel(page).locator(".line").count()).toBeLessThan(220);
});

test("in the past the app is paused and runs no effects, and it goes on afterwards", async ({ page }) => {
  let requests = 0;
  await page.route("**/api", (route) => (requests++, route.fulfill({ body: "hi" })));
  await page.clock.install();
  await open(page, { Add: 5 }, { Send: "GET" }, "StartTicking");
  await expect(page.locator("#reply")).toHaveText('Ready("hi")');
  await button(page, "Jump to Add(5)").click();
  await count(page, "5");
  await page.getByLabel("Moment").press("Home");
  await count(page, "0");
  await page.getByRole("button", { name: "add", exact: true }).click();
  await page.clock.runFor(1000);
  expect(await db(page)).toMatchObject({ count: 0, ticks: 0 });
  await button(page, "Resume").click();
  await count(page, "6");
  await expect.poll(async () => (await db(page)).ticks).toBeGreaterThan(0);
  expect(requests).toBe(1);
});

test("an event can be switched off, and the rest replay with their own coeffects", async ({ page }) => {
  await open(page, { Add: 1 }, { Add: 2 }, "Double", "Roll");
  const rolled = await page.locator("#large").textContent();
  await page.getByLabel("Apply Add(2)").uncheck();
  await count(page, "2");
  await expect(page.locator("#large")).toHaveText(rolled);
  await page.getByLabel("Apply Add(2)").check();
  await count(page, "6");
});

test("commit, clear and reset, with a bounded history", async ({ page }) => {
  await open(page, ...Array(25).fill({ Add: 1 }));
  await expect(events(page)).toHaveCount(20);
  for (const [name, result] of [["Clear", "25"], ["Commit", "25"], ["Reset", "0"]]) {
    await page.getByLabel("Moment").press("Home");
    await button(page, name).click();
    await count(page, result);
    await expect(events(page)).toHaveCount(0);
    await send(page, "Double");
  }
});

test("the console can replace the db, and says what is wrong with a bad one", async ({ page }) => {
  await open(page);
  await page.evaluate(() => domino.replaceDb({ ...domino.db(), count: 42 }));
  await count(page, "42");
  await expect(page.evaluate(() => domino.replaceDb({ ...domino.db(), count: "x" }))).rejects.toThrow(/at count: invalid type/);
  await expect(send(page, "Nope")).rejects.toThrow(/unknown variant `Nope`/);
});

test("a recording is exported and imported, and a bad file changes nothing", async ({ page }) => {
  test.slow();
  await open(page, { Add: 3 }, "Roll");
  const rolled = await page.locator("#large").textContent();
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Export").click()]);
  const text = await readFile(await download.path(), "utf8");
  await button(page, "Reset").click();
  const load = (buffer) => page.getByLabel("Recording to import").setInputFiles({ name: "r.json", mimeType: "application/json", buffer });

  for (const [bad, cause] of [
    [text.slice(0, -20), "cut off"],
    ['{"a":1}', "not a Domino recording"],
    [text.replace('"Roll"', '"Rock"'), "events[1]"],
    [" ".repeat(33 << 20), "larger than 32 MiB"],
  ]) {
    await load(Buffer.from(bad));
    await expect(page.getByRole("alert")).toContainText(cause);
    await count(page, "0");
  }
  await load(Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"));
  await expect(page.locator("#large")).toHaveText(rolled);
  await expect(events(page)).toHaveText(["Add(3)", "Roll"]);
});

for (const [event, message, handled] of [
  ["Explode", "the handler <b>exploded</b>", '"Explode"'],
  ["Curse", "the view is cursed", "None"],
]) {
  test(`a panic after ${event} shows an overlay and reloads to the last good state`, async ({ page, problems }) => {
    await page.goto("/");
    await send(page, { Add: 7 }, event);
    const overlay = page.getByRole("alertdialog");
    for (const text of [message, "lab/src/main.rs:", handled, '{"Add":7}']) await expect(overlay).toContainText(text);
    const [download] = await Promise.all([page.waitForEvent("download"), overlay.getByRole("link").click()]);
    expect(JSON.parse(await readFile(await download.path(), "utf8")).events.at(-1).event).toBe(event);
    expect(problems.splice(0)[0]).toContain(message);

    await overlay.getByRole("button", { name: "Reload to the last good state" }).click();
    await expect(overlay).toBeHidden();
    await page.getByRole("button", { name: "add" }).click();
    await count(page, "8");
  });
}

test("a state that panics by itself is not restored again", async ({ page, problems }) => {
  await open(page);
  await page.evaluate(() => domino.replaceDb({ ...domino.db(), is_cursed: true })).catch(() => {});
  await page.getByRole("button", { name: "Reload", exact: true }).click();
  await expect(page.getByRole("alertdialog")).toBeHidden();
  await count(page, "0");
  expect(problems.splice(0)).toHaveLength(1);
});

testOf("todomvc")("time travel moves the address and saves nothing", async ({ page }) => {
  await open(page, { Draft: "milk" }, "Add");
  await page.getByRole("link", { name: "Active" }).click();
  const saved = () => page.evaluate(() => localStorage.getItem("todos-domino"));
  const before = await saved();
  await page.getByLabel("Moment").press("Home");
  await expect(page.locator(".todo-list li")).toHaveCount(0);
  await expect(page).toHaveURL("/#/");
  expect([await saved(), before]).toEqual([before, expect.stringContaining("milk")]);
});

testOf("cards")("each card has its own store, inspector and history", async ({ page }) => {
  await page.goto("/");
  const card = page.getByRole("region", { name: "Nothing booked" });
  await card.getByRole("button", { name: "Take a seat" }).click();
  await expect(page.locator("output")).toHaveText(["1 booked", "2 booked", "0 booked"]);
  await expect(card.getByRole("group", { name: "Db" })).toContainText("free 8");
  await card.getByLabel("Moment").press("Home");
  await expect(card.locator("output")).toHaveText("0 booked");
});
