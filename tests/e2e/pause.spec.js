// The debugger stops at a failure, and goes on.
import { expect, testOf } from "./support/fixtures.js";
import { debuggedTracker as tracker, db, hotReload, send } from "./support/lab.js";

const test = testOf("lab");
const panel = (page) => page.getByRole("region", { name: "Debugger" });
const button = (within, name) => within.getByRole("button", { name, exact: true });
const items = (page, name) => panel(page).getByRole("list", { name, exact: true }).getByRole("listitem");
const field = (page, name) => panel(page).getByRole("textbox", { name, exact: true });
const events = (page) => items(page, "Events").locator("button:not(.aside)");

async function pauseOn(page, what, ...first) {
  await page.goto("/");
  await button(page, "Debugger").click();
  await panel(page).getByLabel("Pause on").selectOption(what);
  await button(page, "Close").click();
  await send(page, ...first);
}

test("it opens at a failure, holds the app's events, and retries an effect that gives no copy", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Order: 3 });
  await expect(panel(page).getByRole("alert")).toHaveText("`Pay` failed: 3 was <b>declined</b>");
  await expect(items(page, "Done")).toHaveText(["dispatch(Tick)"]);
  await expect(items(page, "Failed")).toHaveText(["Pay(3)"]);
  await expect(items(page, "Waiting")).toHaveText([/^dispatch\(Add\(3\)\)/, /^dispatch\(Double\)/]);
  await button(page, "add").click();
  await button(page, "Retry").click();
  await expect(panel(page).getByRole("alert")).toContainText("(attempt 2)");
  expect(await db(page)).toMatchObject({ count: 0, ticks: 0 });
  await page.evaluate(() => (window.paid = {}));
  await button(page, "Retry").click();
  await expect(page.locator("h1")).toHaveText("7");
  await expect(button(page, "Failure")).toHaveCount(0);
});

test("what waits can be reordered, removed and added to", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Add: 1 }, { Order: 3 });
  await field(page, "Event").fill('{"Add": 10}');
  await button(page, "Add to the waiting").click();
  await button(items(page, "Waiting").last(), "Up").click();
  await button(items(page, "Waiting").first(), "Remove").click();
  await expect(items(page, "Waiting")).toHaveText([/Add\(10\)/, /Double/]);
  await button(page, "Skip").click();
  await expect(page.locator("h1")).toHaveText("22");
});

test("an event is edited, and handled in place of the one that failed", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Add: 1 }, { Order: 0 });
  await expect(page.locator("h1")).toHaveText("101");
  await field(page, "Event").fill('{"Add": "two"}');
  await button(page, "Handle again").click();
  await expect(panel(page).getByRole("status")).toContainText("Nothing was changed");
  await field(page, "Event").fill('{"Add": 2}');
  await button(page, "Handle again").click();
  await expect(page.locator("h1")).toHaveText("3");
  await expect(events(page)).toHaveText(["Add(1)", "Add(2)"]);
});

test("a part of the db is edited, and what waits finds it so", async ({ page }) => {
  await pauseOn(page, "unhandled failures", "Fill", { Order: 3 });
  await button(page, "Edit").click();
  await expect(panel(page).getByRole("status")).toContainText("name a smaller part");
  await panel(page).getByLabel("Part of the db").fill("/count");
  await button(page, "Edit").click();
  await field(page, "Db").fill("-1");
  await button(page, "Apply").click();
  await expect(panel(page).getByRole("status")).toContainText("count");
  await field(page, "Db").fill("20");
  await button(page, "Apply").click();
  await expect(page.locator("h1")).toHaveText("20");
  await button(page, "Skip").click();
  await expect(page.locator("h1")).toHaveText("46");
});

test("a request that has an event pauses only on all failures, and the retry's reply reaches it", async ({ page, problems }) => {
  let status = 500;
  await page.route("**/api", (route) => route.fulfill({ status, body: "hi" }));
  await pauseOn(page, "unhandled failures", { Send: "POST" });
  await expect(page.locator("#reply")).toContainText("Failed");
  await button(page, "Debugger").click();
  await panel(page).getByLabel("Pause on").selectOption("all failures");
  await send(page, { Send: "POST" });
  await expect(items(page, "Failed")).toContainText(["POST /api"]);
  await button(page, "Close").click();
  await button(page, "Debugger: paused").click();
  status = 200;
  await button(page, "Retry").click();
  await expect(page.locator("#reply")).toContainText('"hi"');
  problems.length = 0;
});

test("on Continue the sink hears of it, and in the past nothing can be decided", async ({ page, problems }) => {
  await pauseOn(page, "unhandled failures", { Add: 1 }, { Order: 3 });
  await button(page, "Jump to Add(1)").click();
  await expect(button(page, "Continue")).toBeDisabled();
  await button(page, "Resume").click();
  expect(problems).toEqual([]);
  await button(page, "Continue").click();
  await expect(page.locator("h1")).toHaveText("8");
  expect(problems.splice(0)).toEqual([expect.stringContaining("declined")]);
});

async function open(page, url, ...first) {
  await page.goto(url);
  await send(page, ...first);
  await button(page, "Debugger").click();
}

async function editDb(page, pointer, text) {
  await panel(page).getByLabel("Part of the db").fill(pointer);
  await button(panel(page), "Edit").click();
  await field(page, "Db").fill(text);
  await button(page, "Apply").click();
}

test("an event that is handled again does not have its queued dispatch twice", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Order: 3 });
  await page.evaluate(() => (window.paid = {}));
  await button(page, "Handle again").click();
  await expect(page.locator("h1")).toHaveText("6");
  expect((await db(page)).ticks).toBe(1);
});

test("a watch does not answer a db that Handle again has taken back", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Add: 950 }, { Order: 0 });
  await field(page, "Event").fill('{"Add": 2}');
  await button(page, "Handle again").click();
  await expect(page.locator("h1")).toHaveText("952");
  await expect(events(page)).not.toContainText(["Reached(1)"]);
});

test("a request that was under way when Pause on was set pauses when it fails", async ({ page }) => {
  const routes = [];
  await page.route("**/api", (route) => routes.push(route));
  await open(page, "/", { Send: "GET" });
  await panel(page).getByLabel("Pause on").selectOption("all failures");
  await expect.poll(() => routes.length).toBe(1);
  await routes[0].fulfill({ status: 500, body: "no" });
  await expect(button(page, "Continue")).toBeVisible();
});

test("an effect that fails again after a hot reload pauses again", async ({ page, problems }) => {
  await pauseOn(page, "unhandled failures", { Order: 3 });
  await expect(button(page, "Retry")).toBeVisible();
  await hotReload(page);
  await expect(panel(page).getByLabel("Pause on")).toHaveValue("unhandled failures");
  problems.length = 0;
  await expect(button(page, "Retry")).toBeVisible();
});

test("after an edit of the db, an effect can be retried more than once", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Order: 3 });
  await editDb(page, "/count", "5");
  await button(page, "Retry").click();
  await expect(panel(page).getByRole("alert")).toContainText("attempt 2");
  await expect(button(page, "Retry")).toBeEnabled();
});

test("the failed event is still there after the db was edited and looked at", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Order: 0 });
  await editDb(page, "/count", "5");
  await button(page, "Db").click();
  await button(page, "Failure").click();
  await expect(field(page, "Event")).toHaveValue(/Order/);
});

test("a half-edited event outlasts a look at the Db tab", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Order: 0 });
  await field(page, "Event").fill('{"Order": 7');
  await button(page, "Db").click();
  await button(page, "Failure").click();
  await expect(field(page, "Event")).toHaveValue('{"Order": 7');
});

test("a waiting step is moved twice by keyboard", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Order: 3 });
  await field(page, "Event").fill('"Roll"');
  await button(page, "Add to the waiting").click();
  await button(items(page, "Waiting").nth(2), "Up").press("Enter");
  await expect(items(page, "Waiting").nth(1)).toContainText("Roll");
  await page.keyboard.press("Enter");
  await expect(items(page, "Waiting").first()).toContainText("Roll");
});

test("Escape after a decision closes the debugger, and not the app's modal dialog", async ({ page }) => {
  await open(page, "/?extras");
  await panel(page).getByLabel("Pause on").selectOption("unhandled failures");
  await button(page, "Close").click();
  await send(page, { Ask: true });
  await expect(page.getByRole("dialog")).toBeVisible();
  await send(page, { Order: 3 });
  await button(page, "Skip").click();
  await expect(page.locator("h1")).toHaveText("6");
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toBeVisible();
});

test("at a pause the failed event is the selected one", async ({ page }) => {
  const routes = [];
  await page.route("**/api", (route) => routes.push(route));
  await pauseOn(page, "all failures", { Send: "GET" }, { Add: 1 });
  await expect.poll(() => routes.length).toBe(1);
  await routes[0].fulfill({ status: 500, body: "no" });
  await expect(button(page, "Continue")).toBeVisible();
  await expect(panel(page).locator(".events [aria-current]")).toHaveText('Send("GET")');
});

test("an effect that has failed is not listed as running", async ({ page }) => {
  await pauseOn(page, "unhandled failures", { Add: 1 }, { Order: 3 });
  await button(page, "Running").click();
  await expect(panel(page).getByRole("heading", { name: "Effects", exact: true })).toBeVisible();
  await expect(items(page, "Effects").filter({ hasText: "Pay(3)" })).toHaveCount(0);
});

async function failRefetch(page) {
  await panel(page).getByLabel("Pause on").selectOption("all failures");
  await button(page, "Running").click();
  await page.route("**/api/issues", (route) => route.fulfill({ status: 422, body: "no" }));
  await items(page, "Queries").filter({ hasText: "GET /issues" }).getByRole("button", { name: "Refetch" }).click();
  await expect(button(page, "Continue")).toBeVisible();
}

tracker("the Failure tab opens with its error and buttons in view", async ({ page }) => {
  await failRefetch(page);
  await expect(button(page, "Continue")).toBeInViewport();
});

tracker("letters that are typed as a pause opens the debugger are no shortcuts of the app", async ({ page }) => {
  const routes = [];
  let downloads = 0;
  page.on("download", () => downloads++);
  await panel(page).getByLabel("Pause on").selectOption("all failures");
  await button(page, "Running").click();
  await page.route("**/api/issues", (route) => routes.push(route));
  await items(page, "Queries").filter({ hasText: "GET /issues" }).getByRole("button", { name: "Refetch" }).click();
  await button(page, "Close").click();
  await expect(button(page, "Debugger")).toBeFocused();
  await page.getByLabel("New issue").pressSequentially("Th");
  await routes[0].fulfill({ status: 422, body: "no" });
  await expect(button(page, "Continue")).toBeVisible();
  await page.waitForTimeout(200);
  await page.keyboard.type("e");
  await button(page, "Continue").click();
  await page.waitForTimeout(1000);
  expect(downloads).toBe(0);
});
