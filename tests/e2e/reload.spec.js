import { execSync, spawn } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { test as plain, expect, testOf } from "./support/fixtures.js";
import { db, hotReload, send } from "./support/lab.js";
import { freePort } from "./support/server.js";

const test = testOf("lab");

test("scroll, focus and unbound text come back, in this tab only, and not after the reload button", async ({ page, context }) => {
  await page.goto("/");
  await send(page, { Add: 3 });
  await page.getByLabel("unbound").fill("half");
  await page.evaluate(() => scrollTo(0, 700));
  await hotReload(page);
  await expect(page.getByLabel("unbound")).toBeFocused();
  await expect(page.getByLabel("unbound")).toHaveValue("half");
  expect([await page.evaluate(() => scrollY), (await db(page)).count]).toEqual([700, 3]);

  const other = await context.newPage();
  await other.goto("/");
  await expect(other.locator("h1")).toHaveText("0");
  await page.reload();
  await expect(page.locator("h1")).toHaveText("0");
});

test("standing work runs again once, and what was stopped or done stays so", async ({ page }) => {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await page.goto("/?beat");
  await send(page, "StartTicking");
  for (const expected of [1, 2]) {
    await hotReload(page);
    await page.clock.runFor(1000);
    expect(await db(page)).toMatchObject({ count: 1, ticks: expected, beats: expected });
  }
  await send(page, "StopBeating");
  await hotReload(page);
  await page.clock.runFor(1000);
  expect(await db(page)).toMatchObject({ ticks: 3, beats: 2 });
});

for (const [method, requests, result] of [
  ["GET", 2, 'Ready("hi")'],
  ["POST", 1, /Failed\(Network/],
]) {
  test(`a ${method} that was under way leaves no spinner`, async ({ page }) => {
    let seen = 0;
    await page.route("**/api", (route) => ++seen > 1 && route.fulfill({ body: "hi" }));
    await page.goto("/");
    await send(page, { Send: method });
    await expect.poll(() => seen).toBe(1);
    await hotReload(page);
    await expect(page.locator("#reply")).toHaveText(result);
    expect(seen).toBe(requests);
  });
}

plain("under a real `trunk serve`, an edit keeps the state", async ({ page }) => {
  plain.setTimeout(15 * 60_000);
  // Inside the checkout, so that it has the same toolchain; and with the same target folder.
  const root = fileURLToPath(new URL("../..", import.meta.url));
  const copy = join(root, "dist/hot-reload");
  const { target_directory } = JSON.parse(execSync("cargo metadata --no-deps --format-version 1", { cwd: root }));
  rmSync(copy, { recursive: true, force: true });
  for (const name of "Cargo.toml Cargo.lock Trunk.toml index.html benches examples macros server src style tests".split(" ")) {
    cpSync(join(root, name), join(copy, name), { recursive: true });
  }
  // Another version, or cargo would take the edited build for that of the real TodoMVC.
  for (const file of ["Cargo.lock", "examples/todomvc/Cargo.toml"].map((name) => join(copy, name))) {
    const text = readFileSync(file, "utf8");
    writeFileSync(file, text.replace(/(name = "todomvc"\n)(version.*\n)?/, '$1version = "0.0.0-edited"\n'));
  }
  const port = await freePort();
  const env = { ...process.env, CARGO_TARGET_DIR: target_directory, NO_COLOR: "true" };
  const trunk = spawn("trunk", ["serve", "--skip-version-check", "--port", port], { cwd: copy, env, stdio: "ignore" });
  const build = () => page.locator("link[href$='.wasm']").getAttribute("href");
  const edit = async (file, from, to) => {
    // Trunk ignores changes for a second after a build.
    await page.waitForTimeout(1500);
    const path = join(copy, "examples/todomvc/src", file);
    const before = await build();
    writeFileSync(path, readFileSync(path, "utf8").replace(from, to));
    // Trunk may build twice for one save, so the next reload need not bring this edit.
    await page.locator(`link[href$='.wasm']:not([href='${before}'])`).waitFor({ state: "attached", timeout: 120_000 });
    await page.locator(".new-todo").waitFor();
  };

  try {
    const url = `http://127.0.0.1:${port}/`;
    await expect.poll(() => fetch(url).then((reply) => reply.status, () => 0), { timeout: 12 * 60_000 }).toBe(200);
    await page.goto(url);
    const [field, items] = [page.locator(".new-todo"), page.locator(".todo-list li")];
    await field.fill("milk");
    await field.press("Enter");
    await page.getByRole("link", { name: "Active" }).click();
    await field.fill("half typed");
    await field.evaluate((input) => input.setSelectionRange(4, 4));

    await edit("views.rs", '<h1>"todos"', '<h1>"chores"');
    await expect(page.locator("h1")).toHaveText("chores");
    await expect(page.locator("a.selected")).toHaveText("Active");
    await expect(field).toBeFocused();
    await expect.poll(() => field.evaluate((input) => [input.value, input.selectionStart])).toEqual(["half typed", 4]);

    await page.getByRole("button", { name: "Debugger" }).click();
    await page.getByLabel("Replay on reload").check();
    await field.press("Enter");
    await edit("events.rs", "self.draft.trim().to_owned()", "self.draft.to_uppercase()");
    await expect(items).toHaveText(["milk", "HALF TYPED"]);

    const saved = await page.evaluate(() => localStorage.getItem("todos-domino"));
    await edit("db.rs", "pub draft: String,", "pub draft: String, pub theme: u8,");
    await expect(page.getByRole("alert")).toContainText("missing field `theme`");
    await expect(items).toHaveText(["milk", "half typed"]);
    expect(await page.evaluate(() => localStorage.getItem("todos-domino"))).toBe(saved);
  } finally {
    trunk.kill();
  }
});
