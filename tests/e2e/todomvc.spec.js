import { expect, testOf } from "./support/fixtures.js";

const test = testOf("todomvc");
const field = (page) => page.getByPlaceholder("What needs to be done?");
const items = (page) => page.locator(".todo-list li");
const editor = (page) => page.getByRole("textbox", { name: "Edit" });
const saved = (page) => page.evaluate(() => JSON.parse(localStorage.getItem("todos-domino")));

async function add(page, ...titles) {
  for (const title of titles) {
    await field(page).fill(title);
    await field(page).press("Enter");
  }
}

test.beforeEach(({ page }) => page.goto("/"));

test("it starts focused, without a list or a footer", async ({ page }) => {
  await expect(field(page)).toBeFocused();
  await expect(page.locator(".main, .footer")).toHaveCount(0);
});

test("adding trims, ignores blanks and keeps text as text", async ({ page }) => {
  await add(page, "  milk ", "   ", "<b>eggs</b>");
  await expect(items(page)).toHaveText(["milk", "<b>eggs</b>"]);
  await expect(field(page)).toHaveValue("");
  await expect(page.locator(".todo-count")).toHaveText("2 items left");
});

test("completing one, all, and clearing them", async ({ page }) => {
  await add(page, "a", "b");
  const all = page.getByLabel("Mark all as complete");
  await items(page).first().locator(".toggle").check();
  await expect(items(page)).toHaveClass(["completed", ""]);
  await expect(page.locator(".todo-count")).toHaveText("1 item left");
  await all.check();
  await expect(items(page)).toHaveClass(["completed", "completed"]);
  await items(page).last().locator(".toggle").uncheck();
  await expect(all).not.toBeChecked();
  await page.getByRole("button", { name: "Clear completed" }).click();
  await expect(items(page)).toHaveText(["b"]);
  await expect(page.getByRole("button", { name: "Clear completed" })).toBeHidden();
});

test("the destroy button removes a todo", async ({ page }) => {
  await add(page, "a", "b");
  await items(page).first().locator(".destroy").click();
  await expect(items(page)).toHaveText(["b"]);
});

for (const [name, text, finish, titles] of [
  ["Enter saves", " new ", (edit) => edit.press("Enter"), ["new", "b"]],
  ["blur saves", "new", (edit) => edit.blur(), ["new", "b"]],
  ["Escape discards", "new", (edit) => edit.press("Escape"), ["a", "b"]],
  ["empty text deletes", " ", (edit) => edit.press("Enter"), ["b"]],
]) {
  test(`editing: ${name}`, async ({ page }) => {
    await add(page, "a", "b");
    await page.getByText("a", { exact: true }).dblclick();
    await expect(items(page).first()).toHaveClass("editing");
    await expect(editor(page)).toBeFocused();
    await expect(editor(page)).toHaveValue("a");
    await editor(page).fill(text);
    await finish(editor(page));
    await expect(items(page)).toHaveText(titles);
    await expect(editor(page)).toHaveCount(0);
  });
}

test("the filters follow the address, also on Back and reload", async ({ page }) => {
  await add(page, "a", "b");
  await items(page).first().locator(".toggle").check();
  await page.getByRole("link", { name: "Active" }).click();
  await expect(items(page)).toHaveText(["b"]);
  await page.getByRole("link", { name: "Completed" }).click();
  await expect(page).toHaveURL(/#\/completed$/);
  await expect(items(page)).toHaveText(["a"]);
  await page.goBack();
  await expect(items(page)).toHaveText(["b"]);
  await page.reload();
  await expect(page.locator("a.selected")).toHaveText("Active");
  await expect(items(page)).toHaveText(["b"]);
});

test("todos are saved as JSON and survive a reload", async ({ page }) => {
  await add(page, "a", "b");
  await items(page).last().locator(".toggle").check();
  await expect.poll(() => saved(page)).toMatchObject([
    { title: "a", completed: false },
    { title: "b", completed: true },
  ]);
  await page.reload();
  await expect(items(page)).toHaveClass(["", "completed"]);
});

test("typing in the middle keeps the caret", async ({ page }) => {
  await field(page).fill("abcd");
  await field(page).evaluate((input) => input.setSelectionRange(2, 2));
  await page.keyboard.type("XY");
  await expect(field(page)).toHaveValue("abXYcd");
  expect(await field(page).evaluate((input) => input.selectionStart)).toBe(4);
});

test("Enter confirms an IME composition without adding a todo", async ({ page, context }) => {
  await expect(field(page)).toBeFocused();
  const ime = await context.newCDPSession(page);
  for (const text of ["n", "に", "にほ", "日本"]) {
    await ime.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
  }
  await ime.send("Input.dispatchKeyEvent", { type: "rawKeyDown", key: "Enter", windowsVirtualKeyCode: 229 });
  await ime.send("Input.insertText", { text: "日本" });
  await expect(field(page)).toHaveValue("日本");
  await expect(items(page)).toHaveCount(0);
  await page.keyboard.press("Enter");
  await expect(items(page)).toHaveText(["日本"]);
});

test("the debugger shows the rows of a table that a function has computed", async ({ page }) => {
  await add(page, "milk");
  for (const name of ["Debugger", "Subscriptions"]) await page.getByRole("button", { name, exact: true }).click();
  await expect(page.getByRole("button", { name: "visible", exact: true }).locator(".value")).toHaveText("(1 row)");
});
