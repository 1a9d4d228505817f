import { expect, testOf } from "./support/fixtures.js";

const test = testOf("clock");

test("it shows the time and ticks", async ({ page }) => {
  await page.clock.setFixedTime(new Date("2030-01-01T23:59:59Z"));
  await page.goto("/");
  await expect(page.locator("time")).toHaveText("23:59:59");
  await page.clock.setFixedTime(new Date("2030-01-02T00:00:00Z"));
  await expect(page.locator("time")).toHaveText("00:00:00");
});

test("the field sets the colour", async ({ page }) => {
  await page.goto("/");
  await page.getByLabel("Colour").fill("teal");
  await expect(page.locator("time")).toHaveCSS("color", "rgb(0, 128, 128)");
});
