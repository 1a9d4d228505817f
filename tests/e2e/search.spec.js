import { expect, testOf } from "./support/fixtures.js";

const test = testOf("search");
const results = (page) => page.getByRole("list", { name: "Results" }).getByRole("listitem");

function requests(page) {
  const urls = [];
  page.on("request", (request) => request.url().includes("/api/") && urls.push(new URL(request.url()).search));
  return urls;
}

test("typing searches once, keeps the focus and is mirrored in the address", async ({ page }) => {
  await page.clock.install();
  await page.goto("/");
  await expect(results(page)).toHaveCount(16);
  await page.clock.pauseAt(Date.now() + 60_000);
  const urls = requests(page);
  await page.getByLabel("Search").pressSequentially("SPÄ");
  await page.clock.runFor(300);
  await expect(results(page)).toHaveText(["Karen Spärck Jones"]);
  await expect(page).toHaveURL("/?q=SP%C3%84");
  await expect(page.getByLabel("Search")).toBeFocused();
  expect(urls).toEqual(["?q=SP%C3%84"]);
});

test("a deep link fills the field", async ({ page }) => {
  await page.goto("/?q=grace+h&utm_source=x");
  await expect(page.getByLabel("Search")).toHaveValue("grace h");
  await expect(results(page)).toHaveText(["Grace Hopper"]);
});

test("a failure is shown until a search succeeds", async ({ page }) => {
  await page.route("**/api/people?q=", (route) => route.fulfill({ status: 500 }));
  await page.goto("/");
  await expect(page.getByRole("alert")).toContainText("500");
  await page.getByLabel("Search").fill("ada");
  await expect(results(page)).toHaveText(["Ada Lovelace"]);
  await expect(page.getByRole("alert")).toBeHidden();
});

test("the second page polls until it is left", async ({ page }) => {
  await page.clock.install();
  await page.goto("/live");
  await expect(page.locator("output")).toHaveText("16");
  await expect(page.locator(".note")).toContainText("Checks: 2");
  await page.getByRole("link", { name: "People" }).click();
  await expect(results(page)).toHaveCount(16);
  const urls = requests(page);
  await page.clock.runFor(10_000);
  await page.getByLabel("Search").fill("ada");
  await expect(results(page)).toHaveCount(1);
  expect(urls).toEqual(["?q=ada"]);
});
