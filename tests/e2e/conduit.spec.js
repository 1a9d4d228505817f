// Conduit against its real server, with a new database for each test. The config runs these for `conduit-ssr` too.

import { mkdirSync } from "node:fs";
import { test as base, expect } from "./support/fixtures.js";
import { startServer } from "./support/server.js";

const test = base.extend({
  app: ["conduit", { option: true }],
  baseURL: async ({ app }, use, info) => {
    mkdirSync(info.outputDir, { recursive: true });
    const server = await startServer(app, ["--db", info.outputPath("conduit.sqlite")]);
    await use(server.url);
    await server.stop();
  },
});

const SAMPLE = "/article/one-db-one-loop";
const button = (page, name) => page.getByRole("button", { name, exact: typeof name === "string" });
const link = (page, name) => page.getByRole("link", { name, exact: true });
const previews = (page) => page.locator(".article-preview");
const errors = (page) => page.locator(".error-messages li");
const state = (page) => expect.poll(() => page.evaluate(() => __conduit_debug__.getAuthState()));
const storedToken = (page) => page.evaluate(() => localStorage.getItem("jwtToken"));
const failing = (status, body) => (route) => route.fulfill({ status, body: body ?? '{"errors":{"server":["is busy"]}}' });
const offline = (route) => route.abort();

async function fill(page, fields) {
  for (const [name, value] of Object.entries(fields)) await page.locator(`[name=${name}]`).fill(value);
}

async function register(request, username) {
  const reply = await request.post("/api/users", { data: { user: { username, email: `${username}@example.com`, password: "secret" } } });
  const { token } = (await reply.json()).user;
  return { token, headers: { authorization: `Token ${token}` } };
}

async function signedIn(page, url) {
  const account = await register(page.request, "tester");
  await page.goto("/default-avatar.svg");
  await page.evaluate((token) => localStorage.setItem("jwtToken", token), account.token);
  await page.goto(url);
  return account;
}

test("a visitor pages through the feed and its tags", async ({ page }) => {
  await page.goto("/");
  await expect(previews(page)).toHaveCount(10);
  await expect(page.locator(".navbar .nav-link")).toHaveText(["Home", "Sign in", "Sign up"]);
  expect(await previews(page).first().locator("img").evaluate((image) => image.decode().then(() => image.src))).toMatch(/default-avatar\.svg$/);

  let resolve;
  const slow = new Promise((done) => (resolve = done));
  await page.route("**/api/articles?limit=10&offset=10", async (route) => (await slow, route.continue()));
  await button(page, "2").click();
  await expect(page).toHaveURL("/?page=2");
  await expect(page.locator(".page-item.active")).toHaveText("2");
  await expect(previews(page)).toHaveCount(10);
  resolve();
  await expect(previews(page)).toHaveCount(2);

  await page.locator(".sidebar").getByText("testing").click();
  await expect(page).toHaveURL("/tag/testing");
  await expect(page.locator(".feed-toggle .active")).toHaveText("testing");
  await expect(previews(page)).toHaveCount(3);
  await previews(page).first().getByRole("button").click();
  await expect(page).toHaveURL("/register");
});

test("signing up, out and in again", async ({ page }) => {
  await page.goto("/register");
  await button(page, "Sign up").click();
  await expect(errors(page)).toHaveCount(3);
  await fill(page, { username: "domino", email: "new@example.com", password: "secret" });
  await button(page, "Sign up").click();
  await expect(errors(page)).toHaveText(["username has already been taken"]);
  await fill(page, { username: "new user" });
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL("/");
  expect(await page.evaluate(() => __conduit_debug__.getCurrentUser())).toMatchObject({ username: "new user", token: await storedToken(page) });

  await link(page, "Settings").click();
  await button(page, "Or click here to logout").click();
  await expect(page).toHaveURL("/");
  expect(await storedToken(page)).toBeNull();

  await link(page, "Sign in").click();
  await fill(page, { email: "new@example.com", password: "wrong" });
  await button(page, "Sign in").click();
  await expect(errors(page)).toHaveText(["email or password is invalid"]);
  await fill(page, { password: "secret" });
  await page.route("**/api/users/login", offline, { times: 1 });
  await button(page, "Sign in").click();
  await expect(errors(page)).toContainText("Unable to connect");
  await button(page, "Sign in").click();
  await expect(page.locator('.navbar a[href="/profile/new%20user"] img.user-pic')).toBeVisible();
});

test("writing, editing and deleting an article, whose body stays harmless", async ({ page }) => {
  await signedIn(page, "/editor");
  await button(page, "Publish Article").click();
  await expect(errors(page)).toHaveCount(3);
  await fill(page, { title: "Hello <b>", description: "<i>d</i>", body: "## Head\n\n<img src=x onerror=alert(1)>\n\n[go](javascript:alert(1))" });
  for (const tag of ["one", "two", "one"]) {
    await page.getByPlaceholder("Enter tags").fill(tag);
    await page.keyboard.press("Enter");
  }
  await button(page, "Publish Article").click();
  await expect(page.locator("h1")).toHaveText("Hello <b>");
  await expect(page.locator(".article-content h2")).toHaveText("Head");
  await expect(page.locator(".article-content").locator("[onerror], [href^=javascript]")).toHaveCount(0);
  await expect(page.locator(".tag-list .tag-default")).toHaveText(["one", "two"]);

  await link(page, "Edit Article").click();
  await expect(page.locator("[name=title]")).toHaveValue("Hello <b>");
  await fill(page, { title: "Again" });
  for (const _ of [1, 2]) await page.locator(".tag-pill i").first().click();
  await button(page, "Publish Article").click();
  await expect(page.locator("h1")).toHaveText("Again");
  await expect(page.locator(".tag-list .tag-default")).toHaveCount(0);

  await button(page, "Delete Article").click();
  await expect(page).toHaveURL("/");
  await expect(previews(page).first()).toContainText("One db, one loop");
  await page.goBack();
  await expect(page.locator(".article-page")).toHaveText("There is no such article.");
});

test("comments are posted and deleted, and failures lose nothing", async ({ page }) => {
  await signedIn(page, SAMPLE);
  const [draft, comments] = [page.getByPlaceholder("Write a comment..."), page.locator(".card-block p")];
  await draft.fill("Mine");
  await page.route("**/comments", (route) => (route.request().method() === "POST" ? failing(500)(route) : route.continue()));
  await button(page, "Post Comment").click();
  await expect(errors(page)).toHaveText(["server is busy"]);
  await page.unrouteAll();
  await button(page, "Post Comment").click();
  await expect(comments).toHaveText(["Mine", /one place to look/]);
  await expect(draft).toHaveValue("");

  await page.route("**/comments/*", offline, { times: 1 });
  await page.locator("span.mod-options > i.ion-trash-a").click();
  await expect(errors(page)).toContainText("Unable to connect");
  await page.locator("span.mod-options > i.ion-trash-a").click();
  await expect(comments).toHaveCount(1);
});

test("a favourite shows at once and goes back if it fails", async ({ page }) => {
  await signedIn(page, SAMPLE);
  await state(page).toBe("authenticated");
  let held;
  await page.route("**/favorite", (route) => (held = route), { times: 1 });
  await button(page, "Favorite Article (1)").click();
  await expect(button(page, "Unfavorite Article (2)")).toHaveClass(/btn-primary/);
  await expect.poll(() => held).toBeTruthy();
  await failing(500)(held);
  await Promise.all([page.waitForResponse((reply) => reply.url().endsWith("/favorite") && reply.ok()), button(page, "Favorite Article (1)").click()]);
  await page.goto("/profile/tester");
  await link(page, "Favorited Articles").click();
  await expect(previews(page).locator("button.btn-primary")).toHaveText(["2"]);
});

test("following fills Your Feed, and logging out leaves none of it", async ({ page }) => {
  await signedIn(page, "/?feed=following");
  await expect(page.locator(".empty-feed-message")).toContainText("Your feed is empty");
  await page.goto("/profile/workshop");
  await state(page).toBe("authenticated");
  await Promise.all([page.waitForResponse("**/follow"), button(page, "Follow workshop").click()]);
  await link(page, "Home").click();
  await link(page, "Your Feed").click();
  await expect(previews(page)).toHaveCount(4);

  await link(page, "Settings").click();
  await button(page, "Or click here to logout").click();
  await page.route("**/api/profiles/workshop", () => {});
  await link(page, "workshop").first().click();
  await expect(page.locator(".profile-page")).toHaveText("Loading the profile…");
});

test("settings are prefilled and saved, and a 401 there does not log out", async ({ page }) => {
  await signedIn(page, "/settings");
  await expect(page.locator("[name=email]")).toHaveValue("tester@example.com");
  await fill(page, { username: "renamed", bio: "About me" });
  await page.route("**/api/user", failing(401), { times: 1 });
  await button(page, "Update Settings").click();
  await expect(errors(page)).toHaveCount(1);
  await state(page).toBe("authenticated");
  await button(page, "Update Settings").click();
  await expect(page).toHaveURL("/profile/renamed");
  await expect(page.locator(".user-info")).toHaveText("renamedAbout meEdit Profile Settings");
});

for (const [name, answer, expected] of [
  ["a 401", failing(401), "unauthenticated"],
  ["a 404", failing(404), "unauthenticated"],
  ["a 500", failing(500), "unavailable"],
  ["no network", offline, "unavailable"],
  ["malformed JSON", failing(200, "{oops"), "unavailable"],
  ["no answer yet", () => {}, "loading"],
]) {
  test(`with ${name} for the user, the session is ${expected} and the feed loads`, async ({ page }) => {
    await page.route("**/api/user", answer);
    const { token } = await signedIn(page, "/");
    await expect(previews(page)).toHaveCount(10);
    await state(page).toBe(expected);
    expect(await storedToken(page)).toBe(expected === "unauthenticated" ? null : token);
    await expect(page.getByText("Connecting")).toHaveCount(expected === "unavailable" ? 1 : 0);
    await expect(link(page, "Sign in")).toHaveCount(expected === "unauthenticated" ? 1 : 0);
  });
}

for (const [name, answer] of [
  ["fails", failing(500)],
  ["is unreachable", offline],
  ["sends malformed JSON", failing(200, "<html>")],
  ["sends the wrong shape", failing(200, '{"articles":7,"article":[],"tags":{}}')],
]) {
  test(`when the server ${name}, each page stays up and says so`, async ({ page }) => {
    // From inside the app, since a server's own requests do not pass the browser.
    const go = (url) => page.evaluate((url) => history.pushState(null, "", url), url);
    await page.route("**/api/**", answer);
    await page.addInitScript(() => addEventListener("TrunkApplicationStarted", () => (window.hasStarted = true)));
    await page.goto("/login");
    await page.waitForFunction(() => window.hasStarted);
    await go("/");
    for (const part of [".empty-feed-message", ".banner", ".feed-toggle"]) await expect(page.locator(part)).toBeVisible();
    await go(SAMPLE);
    await expect(page.locator(".article-page")).toHaveText("The article could not be loaded.");
    await go("/profile/domino");
    await expect(page.locator(".profile-page")).toHaveText("The profile could not be loaded.");
  });
}

test("the server checks tokens, ownership and bodies", async ({ request }) => {
  const { headers } = await register(request, "intruder");
  const api = `/api/articles/${SAMPLE.split("/").at(-1)}`;
  const replies = [
    await request.delete(api),
    await request.get("/api/articles", { headers: { authorization: "Token wrong" } }),
    await request.delete(api, { headers }),
    await request.put(api, { headers, data: { article: { title: "Mine" } } }),
    await request.delete(`${api}/comments/1`, { headers }),
    await request.post("/api/articles", { headers, data: { article: { title: 5 } } }),
    await request.post("/api/users/login", { data: { user: { email: "domino@example.com", password: "x" } } }),
    await request.get("/api/nothing"),
  ];
  expect(replies.map((reply) => reply.status())).toEqual([401, 401, 403, 403, 403, 422, 401, 404]);
  for (const reply of replies) expect(await reply.json()).toHaveProperty("errors");
});
