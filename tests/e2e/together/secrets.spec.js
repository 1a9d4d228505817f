import { readFile } from "node:fs/promises";
import { expect } from "../support/fixtures.js";
import { open, send, test, tool } from "./page.js";

for (const [what, rest] of [
  ["a short token with escapes", "Qk3+/é=x"],
  ["a long token", "Qk3_-.9x".repeat(60)],
  ...[0, 1, 2].map((shift) => [`a long Base64 token, shifted by ${shift}`, "a".repeat(shift) + "Qk3+/9Zx".repeat(60)]),
]) {
  test(`${what} in the address or in a request's error is not exported`, async ({ page }) => {
    const token = (n) => `${n}eyJhbGciOi${rest}`;
    await open(page, "tools", `/reset/${encodeURIComponent(token(0))}`);
    for (const [n, url] of ["/status", "/moved", "/html"].entries()) {
      await send(page, { Fetch: { url, token: token(n + 1) } });
      await expect(page.locator("#failure")).toContainText(url);
      expect((await page.locator("#failure").textContent()).length).toBeLessThan(400);
    }
    await tool(page, "Debugger").click();
    const [file] = await Promise.all([page.waitForEvent("download"), tool(page, "Export").click()]);
    expect((await readFile(await file.path(), "utf8")).match(/.{0,12}(eyJhbGciOi|Qk3)[^"]*/g)?.map((it) => `${it.slice(0, 30)} … ${it.slice(-12)}`)).toBeUndefined();
  });
}
