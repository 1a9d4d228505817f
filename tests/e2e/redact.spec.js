import { readFile } from "node:fs/promises";
import { expect, testOf } from "./support/fixtures.js";
import { send } from "./support/lab.js";

const test = testOf("lab");

async function download(page, control) {
  const [file] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return readFile(await file.path(), "utf8");
}

for (const order of ["recorder-first", "recorder-last"]) {
  test(`a secret is in nothing that the tools export (${order})`, async ({ page, problems }) => {
    await page.addInitScript(() => {
      window.__REDUX_DEVTOOLS_EXTENSION__ = { connect: (options) => ((window.features = options.features), {}) };
    });
    await page.goto(`/?${order}`);
    await send(page, { SignIn: { password: "swordfish" } });
    expect(await page.evaluate(() => features.export)).toBe(false);

    await page.getByRole("button", { name: "Debugger" }).click();
    const button = (name) => page.getByRole("button", { name, exact: true });
    expect(await download(page, button("Export"))).toContain('{"SignIn":{"password":"[redacted 1]"}}');
    // Now the db has only a copy, under no name.
    await button("Commit").click();
    expect(JSON.parse(await download(page, button("Export"))).start.rows).toEqual([[0, "[redacted 1]"]]);

    await send(page, { SignIn: { password: "hunter2" } });
    const overlay = page.getByRole("alertdialog");
    await expect(overlay).toContainText(/\[redacted \d\] is too short/);
    const recording = await download(page, overlay.getByRole("link", { name: "Download the recording" }));
    expect(recording).toContain("SignIn");
    expect(recording + (await overlay.textContent())).not.toMatch(/swordfish|hunter2/);
    problems.length = 0;
  });
}
