import { expect, testOf } from "./support/fixtures.js";
import { underSub } from "./support/probe.js";

const test = testOf("probe", underSub);
const link = (page, name) => page.getByRole("link", { name, exact: true });
const shows = (page, text) => expect(page.locator("h1")).toHaveText(text);
const scrolledTo = (page, y) => expect.poll(() => page.evaluate(() => scrollY)).toBe(y);

/** Clicks a new link, and says whether the router took the click. */
const isTaken = (page, attributes, click = {}) =>
  page.evaluate(
    ([attributes, click]) => {
      const anchor = document.body.appendChild(document.createElement("a"));
      Object.entries(attributes).forEach(([name, value]) => anchor.setAttribute(name, value));
      let taken;
      addEventListener("click", (event) => ((taken = event.defaultPrevented), event.preventDefault()), { once: true });
      anchor.appendChild(document.createElement("b")).dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, ...click }));
      return taken;
    },
    [attributes, click],
  );

test("under a base path, deep links, links, Back and Forward work and say their cause", async ({ page }) => {
  await page.goto("/sub/item/a%2Fb");
  await shows(page, 'Item("a/b") by Some(Load)');
  await link(page, "edit").click();
  await shows(page, "Edit by Some(Push)");
  await expect(page).toHaveURL("/sub/edit");
  await expect(page.locator("[aria-current=page]")).toHaveText(["edit"]);
  await page.getByRole("button", { name: "back" }).click();
  await shows(page, 'Item("a/b") by Some(Traverse)');
  await page.goForward();
  await shows(page, "Edit by Some(Traverse)");
});

test("a parameter that a browser would resolve survives a link and a reload", async ({ page }) => {
  await page.goto("/sub");
  await link(page, "dots").click();
  await page.reload();
  await shows(page, 'Item("..") by Some(Load)');
});

test("a broken address is the not-found route, and stays in the address bar", async ({ page }) => {
  await page.goto("/sub/item/%E0");
  await shows(page, 'NotFound("/item/%E0") by Some(Load)');
  await expect(page).toHaveURL("/sub/item/%E0");
});

test("clicks that are the browser's are left to it", async ({ page }) => {
  await page.goto("/sub/");
  await shows(page, "Home by Some(Load)");
  const href = "/sub/edit";
  for (const [attributes, click] of [
    ...["ctrlKey", "metaKey", "shiftKey", "altKey"].map((key) => [{ href }, { [key]: true }]),
    [{ href }, { button: 1 }],
    [{ href, target: "_blank" }],
    [{ href, download: "" }],
    [{ href, contenteditable: "" }],
    [{ href, rel: "nofollow external" }],
    ...["https://example.com/sub/edit", "#faq", "/submarine", "mailto:a@example.com", "http://["].map((href) => [{ href }]),
  ]) {
    expect([attributes, click, await isTaken(page, attributes, click)]).toEqual([attributes, click, false]);
  }
  await page.evaluate(() => (document.querySelector("base").target = "_blank"));
  expect(await isTaken(page, { href })).toBe(false);
  expect(await isTaken(page, { href, target: "_SELF" })).toBe(true);
  await shows(page, "Edit by Some(Push)");
});

test("a redirect leaves no entry of its own", async ({ page }) => {
  await page.goto("/sub/edit");
  await shows(page, "Edit by Some(Load)");
  await isTaken(page, { href: "/sub/old" });
  await expect(page).toHaveURL("/sub/list");
  await page.goBack();
  await shows(page, "Edit by Some(Traverse)");
});

test("unsaved changes hold the page against links, Back and closing", async ({ page }) => {
  await page.goto("/sub/");
  await link(page, "edit").click();
  await page.getByLabel("draft").fill("text");
  await link(page, "list").click();
  await page.evaluate(() => history.back());
  await expect(page.locator("li")).toHaveText(["unsaved changes", "unsaved changes"]);
  await expect(page).toHaveURL("/sub/edit");
  const warns = () => page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
  expect(await warns()).toBe(true);

  await page.getByLabel("draft").fill("");
  expect(await warns()).toBe(false);
  await page.goBack();
  await shows(page, "Home by Some(Traverse)");
});

test("Back and reload restore the scroll once the rows are there", async ({ page }) => {
  await page.goto("/sub/list");
  await link(page, "item 199").waitFor();
  await page.evaluate(() => scrollTo(0, 1200));
  await link(page, "item 55").click();
  await shows(page, 'Item("55") by Some(Push)');
  await scrolledTo(page, 0);
  await page.goBack();
  await scrolledTo(page, 1200);
  await page.reload();
  await scrolledTo(page, 1200);
});

test("a fragment is scrolled to when it appears, and Back from one returns", async ({ page }) => {
  await page.goto("/sub/");
  await shows(page, "Home by Some(Load)");
  await isTaken(page, { href: "/sub/list#row100" });
  await expect(page.locator("#row100")).toBeInViewport();
  // The router knows the place before an anchor from the last `scroll` event, which comes with a frame.
  await page.evaluate(() => new Promise((seen) => (addEventListener("scroll", () => seen()), scrollTo(0, 500))));
  await page.evaluate(() => (location.hash = "row190"));
  await expect(page.locator("#row190")).toBeInViewport();
  await page.goBack();
  await scrolledTo(page, 500);
  await shows(page, "List by Some(Push)");
});

test("history effects work, and their failures are events", async ({ page }) => {
  await page.goto("/sub/");
  for (const name of ["title", "foreign", "script"]) await page.getByRole("button", { name }).click();
  await expect(page).toHaveTitle("<Title>");
  await expect(page.locator("li")).toHaveText(["Ok(())", /^Err.*example\.com/, /^Err.*would run as code/]);
  await page.getByRole("button", { name: "leave" }).click();
  await expect(page.locator("body")).toHaveText("outside the app");
});

test("a link to what is no route is the browser's, unless there is a route for that", async ({ page }) => {
  await page.goto("/sub/controls");
  await page.getByLabel("Name").waitFor();
  expect([await isTaken(page, { href: "/sub/report.pdf" }), await isTaken(page, { href: "/sub/controls" })]).toEqual([false, true]);
  await page.goto("/sub/");
  await shows(page, "Home by Some(Load)");
  expect(await isTaken(page, { href: "/sub/report.pdf" })).toBe(true);
});
