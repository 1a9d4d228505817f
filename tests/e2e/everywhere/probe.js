import { distOf } from "../support/fixtures.js";
import { underSub } from "../support/probe.js";
import { serveSite } from "../support/site.js";
import { test as base } from "../support/webdriver.js";

/** `test`, with the probe app at `site`. Each has an origin, and so a storage, of its own. */
export const test = base.extend({
  site: async ({}, use) => {
    const site = await serveSite(distOf("probe"), underSub);
    await use(`${site.url}/sub`);
    site.close();
  },
});
