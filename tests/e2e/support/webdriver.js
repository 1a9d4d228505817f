// Playwright drives only its own builds of Firefox and WebKit. WebDriver drives those that users have.

import { spawn } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { test as base, expect } from "@playwright/test";
import { launchOptions } from "./browser.js";
import { freePort } from "./server.js";

export { expect };

export const KEY = { backspace: "\uE003", tab: "\uE004", enter: "\uE007", left: "\uE012", right: "\uE014", escape: "\uE00C", end: "\uE010" };

const BROWSERS = {
  chromium: {
    command: (port) => ["chromedriver", `--port=${port}`],
    capabilities: {
      "goog:chromeOptions": { binary: launchOptions.executablePath, args: ["--headless", "--no-sandbox", "--lang=en-US", ...launchOptions.args] },
    },
  },
  firefox: {
    command: (port) => ["geckodriver", `--port=${port}`, "--websocket-port=0"],
    capabilities: { "moz:firefoxOptions": { args: ["-headless"], prefs: { "dom.navigation.navigationRateLimit.count": 200 } } },
  },
  webkit: { command: (port) => ["xvfb-run", "-a", "WebKitWebDriver", `--port=${port}`], capabilities: {} },
};

async function call(method, url, body) {
  const reply = await fetch(url, { method, body: body && JSON.stringify(body), headers: { "content-type": "application/json" } });
  const { value } = await reply.json();
  if (!reply.ok) throw new Error(`${method} ${new URL(url).pathname} ${JSON.stringify(body)}: ${value.error}: ${value.message}`);
  return value;
}

/** One window of a browser. Its actions wait for their element. */
function tabOf(session) {
  const post = (path, body = {}) => call("POST", session + path, body);
  const run = (script, ...args) => post("/execute/sync", { script: `return (${script})(...arguments)`, args });
  const find = async (selector) => {
    await expect.poll(() => run((it) => Boolean(document.querySelector(it)), selector), `waiting for ${selector}`).toBe(true);
    return post("/element", { using: "css selector", value: selector });
  };
  const act = (source) => post("/actions", { actions: [source] });
  const pointAt = async (selector) => {
    const origin = await find(selector);
    await run((it) => it.scrollIntoView({ block: "nearest" }), origin);
    return { type: "pointerMove", origin, x: 0, y: 0 };
  };
  const keys = (text) =>
    act({ type: "key", id: "keys", actions: [...text].flatMap((value) => ["keyDown", "keyUp"].map((type) => ({ type, value }))) });
  return {
    run,
    keys,
    goto: (url) => post("/url", { url }),
    /** Opens another tab and goes to it. Gives its handle. */
    async open(url) {
      const { handle } = await post("/window/new", { type: "tab" });
      await post("/window", { handle });
      return post("/url", { url }).then(() => handle);
    },
    handle: () => call("GET", `${session}/window`),
    switchTo: (handle) => post("/window", { handle }),
    close: (handle) => post("/window", { handle }).then(() => call("DELETE", `${session}/window`)),
    reload: () => post("/refresh"),
    back: () => run(() => history.back()),
    /** Until the page has been drawn. Only then does WebKit scroll to what got the focus. */
    drawn: () => run(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))),
    screenshot: async () => Buffer.from(await call("GET", `${session}/screenshot`), "base64"),
    /** As slowly as a person: the page is drawn between the press and the release. */
    async click(selector) {
      const press = [{ type: "pointerDown", button: 0 }, { type: "pause", duration: 80 }, { type: "pointerUp", button: 0 }];
      await act({ type: "pointer", id: "mouse", actions: [await pointAt(selector), ...press] });
    },
    async drag(selector, onto) {
      const [from, to] = [await pointAt(selector), { ...(await pointAt(onto)), duration: 100 }];
      await act({ type: "pointer", id: "mouse", actions: [from, { type: "pointerDown", button: 0 }, { ...from, x: 20 }, to, { type: "pointerUp", button: 0 }] });
    },
    choose: async (selector, path) => post(`/element/${Object.values(await find(selector))[0]}/value`, { text: path }),
    async type(selector, text) {
      await run((it) => it.focus(), await find(selector));
      await keys(text);
    },
    /** `expect` for what a script returns, again and again. */
    sees: (script, ...args) => expect.poll(() => run(script, ...args).catch(String)),
    texts: (selector) =>
      expect.poll(() => run((it) => [...document.querySelectorAll(it)].map((it) => it.textContent.trim()), selector).catch(String)),
  };
}

/** `test`, with `tab` in the browser that the project is named for. It fails if the last page has thrown. */
export const test = base.extend({
  browserTab: [
    async ({}, use, { project }) => {
      const [{ command, capabilities }, port] = [BROWSERS[project.name], await freePort()];
      const [program, ...args] = command(port);
      const driver = spawn(program, args, { stdio: "ignore", detached: true });
      const url = `http://127.0.0.1:${port}`;
      try {
        await expect(() => call("GET", `${url}/status`)).toPass({ timeout: 20_000 });
        const { sessionId } = await call("POST", `${url}/session`, { capabilities: { alwaysMatch: capabilities } });
        await use(tabOf(`${url}/session/${sessionId}`));
        await call("DELETE", `${url}/session/${sessionId}`);
      } finally {
        process.kill(-driver.pid);
      }
    },
    { scope: "worker", timeout: 90_000 },
  ],
  tab: async ({ browserTab: tab }, use, info) => {
    const watch = () => addEventListener("error", (event) => (window.thrown ??= []).push(event.message));
    await use({ ...tab, goto: (url) => tab.goto(url).then(() => tab.run(watch)) });
    await writeFile(info.outputPath("end.png"), await tab.screenshot());
    expect(await tab.run(() => window.thrown ?? [])).toEqual([]);
  },
});
