import { defineConfig } from "@playwright/test";
import { launchOptions } from "./support/browser.js";

const everywhere = (name) => ({ name, testDir: "everywhere", timeout: 90_000, expect: { timeout: 20_000 } });

export default defineConfig({
  testMatch: "*.spec.js",
  outputDir: "../../test-results",
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  workers: 2,
  reporter: "dot",
  projects: [
    { name: "playwright", testIgnore: ["everywhere/**", "proxy.spec.js"], use: { launchOptions } },
    { name: "ssr", testMatch: "conduit.spec.js", use: { launchOptions, app: "conduit-ssr" } },
    { name: "proxy", testMatch: "proxy.spec.js", use: { launchOptions } },
    ...["chromium", "firefox", "webkit"].map(everywhere),
  ],
});
