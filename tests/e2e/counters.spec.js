import { expect, testOf } from "./support/fixtures.js";

const test = testOf("counters");

test("each change is one step to undo and redo", async ({ page }) => {
  await page.goto("/");
  const button = (name) => page.getByRole("button", { name, exact: true });
  await expect(button("Undo")).toBeDisabled();
  await expect(button("Redo")).toBeDisabled();

  const clicks = [["Add counter", 0], ["Add counter", 0], ["Increment", 1], ["Decrement", 0], ["Remove", 0]];
  const states = [[], ["0"], ["0", "0"], ["0", "1"], ["-1", "1"], ["1"]];
  for (const [index, [name, nth]] of clicks.entries()) {
    await button(name).nth(nth).click();
    await expect(page.locator("output")).toHaveText(states[index + 1]);
  }
  for (const [name, expected] of [["Undo", states.slice(0, -1).reverse()], ["Redo", states.slice(1)]]) {
    for (const state of expected) {
      await button(name).click();
      await expect(page.locator("output")).toHaveText(state);
    }
    await expect(button(name)).toBeDisabled();
  }
});
