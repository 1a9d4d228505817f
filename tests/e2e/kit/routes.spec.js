// switch_view!, nested routes and the marks of links.

import { expect, hotReload, send, test } from "./kit.js";

const marked = (page, mark) => expect.poll(() => page.locator(`a[${mark}]`).evaluateAll((all) => all.map((it) => it.id)));
const user = (id, tab) => ({ Go: { Admin: { User: { id, tab } } } });

test("a nested route keeps its layout, and a Sub's link follows it", async ({ page }) => {
  await page.click("#admin");
  await page.fill("#find", "ada");
  await page.click("#user");
  await page.locator("#next").press("Enter");
  await expect(page.locator("#next:focus")).toHaveAttribute("href", "/admin/users/9");
  await page.goBack();
  await expect(page.locator("h1")).toHaveText("User 7");
  await expect(page.locator("#find")).toHaveValue("ada");
  await page.click("#home");
  await page.goBack();
  await expect(page.locator("#find")).toHaveValue("");
});

test("a link is active while a route below it is shown, by whole segments", async ({ page }) => {
  await marked(page, "data-active").toEqual(["home"]);
  await send(page, user(7));
  await marked(page, "aria-current").toEqual(["user"]);
  await send(page, user(7, "posts"));
  await marked(page, "aria-current").toEqual([]);
  await marked(page, "data-active").toEqual(["admin", "user"]);
  await send(page, user(70));
  await marked(page, "data-active").toEqual(["admin"]);
});

test("the views follow bursts of navigations, a hot reload and a jump in time", async ({ page }) => {
  const steps = [[user(1), "User 1"], [{ Go: "Home" }, "Home"], [user(2), "User 2"], [{ Go: { Admin: "Overview" } }, "Users"]];
  for (const [first] of steps) {
    for (const [second, title] of steps) {
      await page.evaluate(async ([first, second]) => (domino.dispatch(first), await null, domino.dispatch(second)), [first, second]);
      await expect(page.locator("h1")).toHaveText(title);
    }
  }
  await send(page, user(5));
  await hotReload(page);
  await page.click("#next");
  await page.click("#home");
  await page.getByRole("button", { name: "Debugger" }).click();
  await page.getByLabel("Moment").press("ArrowLeft");
  await expect(page.locator("#next")).toHaveAttribute("href", "/admin/users/7");
});
