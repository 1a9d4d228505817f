// The example `grid` on slow and fine screens.

import { launchOptions } from "../support/browser.js";
import { expect, testOf } from "../support/fixtures.js";
import { tool } from "../together/page.js";

const grid = testOf("grid");

grid.describe("grid", () => {
  async function startRenaming(page, name) {
    await page.locator("[aria-rowindex='3'] button").click();
    await page.getByRole("textbox", { name: "Product" }).fill(name);
  }

  grid("on a slow machine, Enter follows a renamed row to its new place", async ({ page, context }) => {
    await page.goto("/?rows=20000");
    await tool(page, "Product").click();
    await startRenaming(page, "Zebra");
    await (await context.newCDPSession(page)).send("Emulation.setCPUThrottlingRate", { rate: 6 });
    await page.keyboard.press("Enter");
    await expect(tool(page, "Zebra")).toBeInViewport();
  });

  grid("after a rename, Enter opens the cell again", async ({ page }) => {
    await page.goto("/?rows=100");
    await startRenaming(page, "Zebra");
    await page.keyboard.press("Enter");
    await tool(page, "Zebra").waitFor();
    await page.keyboard.press("Enter");
    await expect(page.getByRole("textbox", { name: "Product" })).toBeFocused({ timeout: 2000 });
  });

  grid("the totals of a million rows are not broken over two lines", async ({ page }) => {
    await page.goto("/?rows=1000000");
    const total = await page.locator(".totals dd").first().boundingBox();
    expect(total.height).toBeLessThan(30);
  });

  grid("one row is one sale", async ({ page }) => {
    await page.goto("/?rows=1");
    await expect(page.locator("h1")).toHaveText("1 sale", { timeout: 2000 });
  });
});

// As a screen of three pixels to the point has at a zoom of 150%. An emulated ratio would leave the cap alone.
grid("grid: at 4.5 device pixels to the pixel, the scrollbar reaches the last row", async ({ playwright, baseURL }) => {
  const browser = await playwright.chromium.launch({ ...launchOptions, args: [...launchOptions.args, "--force-device-scale-factor=4.5"] });
  try {
    const page = await browser.newPage({ viewport: null });
    await page.goto(`${baseURL}/?rows=300000`);
    await page.locator("[aria-rowindex='2']").waitFor();
    await page.getByRole("grid").evaluate((grid) => void (grid.scrollTop = 1e9));
    const bottom = (it) => it.boundingBox().then(({ y, height }) => y + height);
    expect(await bottom(page.locator("[aria-rowindex='300001']"))).toBeLessThan(await bottom(page.getByRole("grid")));
  } finally {
    await browser.close();
  }
});
