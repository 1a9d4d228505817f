import { expect, testOf } from "./support/fixtures.js";

const test = testOf("signup");
test.beforeEach(({ page }) => page.goto("/"));

/** Types each text, and presses each key that is given in a list. */
async function keyboard(page, ...steps) {
  for (const step of steps) {
    if (typeof step === "string") await page.keyboard.type(step);
    else for (const key of step) await page.keyboard.press(key);
  }
}

test("it can be filled in and sent by keyboard alone, and a server error lands on its field", async ({ page }) => {
  await page.getByLabel("Username").waitFor();
  const tab = ["Tab"];
  await keyboard(page, tab, "ada", tab, "taken@example.com", tab, "long enough", tab, "long enough", tab, tab, "12101990");
  await keyboard(page, ["Tab", "Tab"], "1,65", tab, "Lund", tab, "Sw", ["Tab", "Enter", "Shift+Tab", "Shift+Tab"], "123");
  await keyboard(page, ["Tab", "Tab", "Tab", "Space", "Tab", "ArrowDown", "Tab"], "Hi", ["Tab", "Space", "Tab", "Enter"]);

  const email = page.getByLabel("Email");
  await expect(email).toBeFocused();
  await expect(email).toHaveAccessibleDescription("That address already has an account.");
  await keyboard(page, ["ControlOrMeta+a"], "ada@example.com", ["Enter", "Enter"]);
  await expect(page.getByRole("status").locator("p")).toHaveText([/not created/, /Welcome, ada!/]);
  await expect(email).toHaveValue("");
  await page.getByRole("button", { name: "Dismiss" }).first().press("Enter");
  await expect(page.getByRole("status").locator("p")).toHaveText([/Welcome/]);
});

test("a message appears on leaving a field, and the typed text stays", async ({ page }) => {
  const height = page.getByLabel("Height");
  await height.fill("1,650");
  await expect(height).not.toHaveAttribute("aria-invalid");
  await height.blur();
  await expect(height).toHaveAttribute("aria-invalid", "true");
  await expect(height).toHaveAccessibleDescription(/two ways/);
  await expect(height).toHaveValue("1,650");
  await page.getByRole("button", { name: "Reset" }).click();
  await expect(height).toHaveValue("");
  await expect(page.locator("[aria-invalid]")).toHaveCount(0);
});

test("submitting focuses the first error, and the server is asked about the username", async ({ page }) => {
  await page.getByRole("button", { name: "Sign up" }).click();
  await expect(page.getByLabel("Username")).toBeFocused();
  await page.keyboard.type("admin");
  await expect(page.getByLabel("Username")).toHaveAccessibleDescription("That username is taken.");
});

test("removing a row keeps the text of the others", async ({ page }) => {
  for (const number of ["1", "2", "3"]) {
    await page.getByRole("button", { name: "Add a phone" }).click();
    await page.getByLabel("Number").last().fill(number);
  }
  await page.getByRole("button", { name: "Remove" }).nth(1).click();
  await expect.poll(() => page.getByLabel("Number").evaluateAll((all) => all.map((it) => it.value))).toEqual(["1", "3"]);
});
