// What the debugger explains: changes, causes, subscriptions and what is running.
import { expect, testOf } from "./support/fixtures.js";
import { debuggedTracker as tracker, db, send } from "./support/lab.js";

const test = testOf("lab");
const panel = (page) => page.getByRole("region", { name: "Debugger" });
const button = (page, name) => panel(page).getByRole("button", { name, exact: typeof name === "string" });
const items = (page, name) => panel(page).getByRole("list", { name, exact: true }).getByRole("listitem");
const events = (page) => items(page, "Events").locator("button:not(.aside)");
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());

async function open(page, url, ...first) {
  await page.goto(url);
  await send(page, ...first);
  await page.getByRole("button", { name: "Debugger" }).click();
}

test("among 100,000 rows, a move and an edit are one line each, and a row is found", async ({ page }) => {
  test.slow();
  await open(page, "/", "FillMany", { Lift: 77777 });
  await expect(items(page, "Changes")).toHaveText(["db.rows[77777] moved from 77777 to 0"]);
  await send(page, { Rename: [99998, "needle"] });
  await expect(items(page, "Changes")).toHaveText(['db.rows[99998] "row 99998" "needle"']);
  await button(page, "Db").click();
  await panel(page).getByLabel("Search").fill("NEEDLE");
  await expect(panel(page).locator(".line")).toHaveText(['rows[99998] "needle"'], { timeout: 30_000 });
});

test("a reply's JSON is a tree that can be searched and copied", async ({ page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.route("**/api", (route) => route.fulfill({ json: { user: { name: "<b>Ada</b>", age: 36 } } }));
  await open(page, "/", { Send: "GET" });
  const payload = panel(page).getByRole("group", { name: "Payload" });
  await expect(payload.locator(".line").last()).toHaveText('name "<b>Ada</b>"');
  await payload.getByRole("button", { name: "Copy user" }).click();
  expect(JSON.parse(await clipboard(page))).toEqual({ name: "<b>Ada</b>", age: 36 });
  await panel(page).getByLabel("Search").fill("36");
  await expect(payload.locator(".line")).toHaveText(["Replied.Ok.user.age 36"]);
  await button(page, "Db").click();
  await button(page, "Copy the db").click();
  expect(JSON.parse(await clipboard(page))).toEqual(await db(page));
});

test("the reply of a flow and the event of a watch are under their causes", async ({ page }) => {
  await page.route("**/api", (route) => route.fulfill({ body: "hi" }));
  await open(page, "/", "SendBoth", { Add: 1000 });
  await expect(events(page)).toHaveText(["SendBoth", 'Replied(Ok("hi"))', "Add(1000)", "Reached(1)"]);
  await expect(panel(page).locator(".caused")).toHaveText([/Replied/, /Reached/]);
});

test("the graph has the app's names, their values, and why they reran", async ({ page }) => {
  await open(page, "/?extras", "Fill", { Add: 1 }, { Add: 2 });
  await button(page, "Subscriptions").click();
  for (const [name, value] of [
    ["count", "3"],
    ["parity", "Odd"],
    ["rows", "(10000 rows)"],
    ["rows.entry", '"row 3"'],
    ["rows.filter(is_late)", "(1 row)"],
    ["rows.filter(is_late).count", "1"],
  ]) {
    await expect(button(page, name).locator(".value")).toHaveText(value);
  }
  const chosen = panel(page).getByRole("region", { name: "Subscription" });
  await button(page, "parity").click();
  await expect(chosen).toContainText("since count changed: the same value");
  await button(page, "rows.filter(is_late)").press("Enter");
  await chosen.getByText("(1 row)").click();
  await expect(chosen.locator(".line")).toHaveText(['0 "row 9999"']);
});

test("it can be used over a modal dialog, which stays open", async ({ page }) => {
  await page.goto("/?extras");
  await send(page, { Add: 1 }, { Ask: true });
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.getByRole("button", { name: "Debugger" }).click();
  await panel(page).getByLabel("Filter events").fill("add");
  await expect(events(page)).toHaveText(["Add(1)"]);
  expect((await panel(page).boundingBox()).width).toBeGreaterThan(page.viewportSize().width - 20);
  await page.keyboard.press("Escape");
  await page.getByRole("button", { name: "Debugger" }).click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await button(page, "Jump to Add(1)").click();
  await expect(page.getByRole("dialog")).toHaveCount(0);
  await button(page, "Resume").click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await button(page, "Close").click();
});

test("the crash overlay lies over a modal dialog", async ({ page, problems }) => {
  await page.goto("/?extras");
  await send(page, { Ask: true });
  await expect(page.getByRole("dialog")).toBeVisible();
  await send(page, "Explode");
  problems.length = 0;
  await page.getByRole("button", { name: "Reload to the last good state" }).click();
  await expect(page.getByRole("alertdialog")).toBeHidden();
});

test("one running effect can be cancelled, and the others go on", async ({ page }) => {
  await open(page, "/?beat", "StartTicking");
  await button(page, "Running").click();
  await expect(items(page, "Effects")).toHaveText([/Interval\(1s\).*under beat/s, /Interval\(1s\).*from StartTicking/s]);
  await items(page, "Effects").last().getByRole("button", { name: "Cancel" }).click();
  await expect(items(page, "Effects")).toHaveCount(1);
  const { ticks, beats } = await db(page);
  await expect.poll(async () => (await db(page)).beats).toBeGreaterThan(beats + 1);
  expect((await db(page)).ticks).toBe(ticks);
});

test("search works in the Subscriptions tab", async ({ page }) => {
  await open(page, "/?extras", { Add: 1 });
  await button(page, "Subscriptions").click();
  const graph = panel(page).locator(".picture");
  await expect(button(page, "parity")).toBeVisible();
  await panel(page).getByLabel("Search").fill("parity");
  await expect(graph.locator("g:not(.unwanted)")).toHaveText([/parity/]);
});

test("the graph says why a subscription last ran, also after another event", async ({ page }) => {
  await open(page, "/?extras", { Add: 1 }, "Tick");
  await button(page, "Subscriptions").click();
  await button(page, "parity").click();
  await expect(panel(page).getByRole("region", { name: "Subscription" })).toContainText("count changed");
});

test("a subscription's opened value stays open while the app ticks", async ({ page }) => {
  await open(page, "/?extras", "Fill");
  await button(page, "Subscriptions").click();
  await button(page, "rows.filter(is_late)").click();
  const chosen = panel(page).getByRole("region", { name: "Subscription" });
  await page.waitForTimeout(500);
  await chosen.getByText("(1 row)").click();
  await expect(chosen.locator(".line")).toHaveCount(1);
  await send(page, "Tick");
  await page.waitForTimeout(600);
  await expect(chosen.locator(".line")).toHaveCount(1);
});

test("a change at the end of a long text can be seen", async ({ page }) => {
  const start = "A paragraph that goes on. ".repeat(6);
  await open(page, "/", "Fill", { Rename: [1, start + "Monday"] }, { Rename: [1, start + "Friday"] });
  await expect(items(page, "Changes")).toHaveCount(1);
  await items(page, "Changes").click();
  await expect(items(page, "Changes")).toContainText("Monday");
});

test("a search shows what it has found in a long text", async ({ page }) => {
  await open(page, "/", "Fill", { Rename: [1, "A paragraph that goes on. ".repeat(6) + "needle"] });
  await button(page, "Db").click();
  await panel(page).getByLabel("Search").fill("needle");
  await expect(panel(page).locator(".line")).toHaveCount(1, { timeout: 15_000 });
  await expect(panel(page).locator(".line")).toContainText("needle");
});

tracker("the cache's events are folded under the app's", async ({ page }) => {
  await expect(events(page).filter({ hasText: /^Heard/ }).first()).toBeVisible();
  const ofCache = events(page).filter({ hasText: /^Cache/ });
  await expect(ofCache).toHaveCount(0);
  await panel(page).locator(".caused .fold").first().click();
  await expect(panel(page).locator(".caused", { hasText: "Cache(Watch" })).toHaveCount(2);
  const some = await ofCache.count();
  await panel(page).getByLabel("Framework events").check();
  await expect.poll(() => ofCache.count()).toBeGreaterThan(some);
  await expect(panel(page).locator(".fold")).toHaveCount(0);
});

tracker("a query can be fetched again, and cancelled", async ({ page }) => {
  await button(page, "Running").click();
  const query = items(page, "Queries").filter({ hasText: "GET /issues" });
  await expect(query).toContainText("stale, watched");
  await page.route("**/api/issues", () => {});
  await query.getByRole("button", { name: "Refetch" }).click();
  await expect(query).toContainText("fetching");
  await query.getByRole("button", { name: "Cancel" }).click();
  await expect(query).toContainText("failed");
  await page.unroute("**/api/issues");
  await query.getByRole("button", { name: "Refetch" }).click();
  await expect(query).toContainText("stale, watched");
});

tracker("a write in the outbox can be sent again, or discarded", async ({ page }) => {
  await button(page, "Running").click();
  await page.route("**/api/issues**", (route) => (route.request().method() === "GET" ? route.continue() : route.fulfill({ status: 422, body: "no" })));
  for (const title of ["Kept", "Dropped"]) {
    await page.getByLabel("New issue").fill(title);
    await page.getByLabel("New issue").press("Enter");
  }
  await expect(items(page, "Outbox")).toHaveText([/refused/, /refused/]);
  await page.unroute("**/api/issues**");
  await items(page, "Outbox").last().getByRole("button", { name: "Discard" }).click();
  await expect(items(page, "Outbox")).toHaveCount(1);
  await items(page, "Outbox").getByRole("button", { name: "Resend" }).click();
  await expect(items(page, "Outbox")).toHaveCount(0);
  await expect(page.locator(".activity")).toContainText("Kept");
  await expect(page.locator(".activity")).not.toContainText("Dropped");
});
