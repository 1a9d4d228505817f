import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";

const webdriver = JSON.parse(readFileSync(new URL("../../../webdriver.json", import.meta.url), "utf8"));

/** The scripts set CHROME; without them it is the `chromium` on PATH. */
export const launchOptions = {
  executablePath: process.env.CHROME ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
  args: webdriver["goog:chromeOptions"].args,
  // Playwright switches off the history limit and the back-forward cache, which users have.
  ignoreDefaultArgs: ["--disable-ipc-flooding-protection", "--disable-back-forward-cache"],
};
