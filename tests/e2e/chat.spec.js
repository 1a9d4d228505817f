// Two pages and the real server.

import { test as base, expect } from "./support/fixtures.js";
import { startServer } from "./support/server.js";

const test = base.extend({
  chat: async ({ context }, use) => {
    const chat = { server: await startServer("chat"), pages: [await context.newPage(), await context.newPage()] };
    for (const page of chat.pages) await page.goto(chat.server.url);
    await together(chat.pages);
    await use(chat);
    await chat.server.stop();
  },
});

const patiently = expect.configure({ timeout: 25_000 });
const online = (page) => page.getByRole("list", { name: "Online" }).getByRole("listitem");
const log = (page) => page.getByRole("log").locator("p");

async function together(pages) {
  for (const page of pages) {
    await patiently(page.getByRole("status")).toHaveText("Connected");
    await patiently(online(page)).toHaveCount(2);
  }
}

async function say(page, text) {
  await page.getByLabel("Message").fill(text);
  await page.keyboard.press("Enter");
}

test("messages reach the room as text, and leaving is noticed", async ({ chat: { pages: [a, b] } }) => {
  await say(a, "<b>hi</b>");
  for (const page of [a, b]) await expect(log(page)).toHaveText([/^Guest-\d+ <b>hi<\/b>$/]);
  await b.getByRole("link", { name: "rust" }).click();
  await expect(log(b)).toHaveCount(0);
  await expect(online(a)).toHaveCount(1);
  await say(b, "x".repeat(70_000));
  await expect(b.getByRole("alert")).toContainText("the server takes 65536");
  await expect(b.getByRole("status")).toHaveText("Connected");
});

test("the pages survive the server being killed and restarted, and what waited is sent once", async ({ chat }) => {
  const [a, b] = chat.pages;
  await chat.server.stop();
  await expect(a.getByRole("status")).toHaveText("Offline, trying again…");
  await say(a, "while it was down");
  await expect(a.getByText("Waiting to be sent: 1")).toBeVisible();
  chat.server = await startServer("chat", [], chat.server.port);
  await together(chat.pages);
  await say(b, "welcome back");
  for (const page of [a, b]) await expect(log(page)).toHaveText([/while it was down/, /welcome back/]);
});

test("a link that goes silent is found out, and its call is sent again and said once", async ({ chat }) => {
  test.setTimeout(60_000);
  const [a, b] = chat.pages;
  chat.server.child.kill("SIGSTOP");
  await say(a, "into the void");
  await patiently(a.getByRole("status")).toHaveText("Offline, trying again…");
  await expect(a.getByText("Waiting to be sent: 1")).toBeVisible();
  chat.server.child.kill("SIGCONT");
  await together(chat.pages);
  await say(a, "after");
  await expect(log(b)).toHaveText([/into the void/, /after/]);
  await expect(a.getByText("Waiting to be sent")).toBeHidden();
  await expect(a.getByRole("alert")).toBeHidden();
});

for (const signal of ["SIGKILL", "SIGTERM"]) {
  test(`with a file, the messages outlast ${signal}, and no one is listed twice`, async ({ chat }, info) => {
    const [a, b] = chat.pages;
    const flags = ["--db", info.outputPath("chat.sqlite")];
    await chat.server.stop();
    chat.server = await startServer("chat", flags, chat.server.port);
    await say(a, "before");
    await patiently(log(b)).toHaveText([/before/]);
    expect((await (await fetch(`${chat.server.url}/health`)).json()).peers).toBe(2);

    const [code] = await chat.server.stop(signal);
    expect(code).toBe(signal === "SIGTERM" ? 0 : null);
    chat.server = await startServer("chat", flags, chat.server.port);
    await b.reload();
    await say(a, "after");
    await patiently(log(b)).toHaveText([/before/, /after/]);
    await together(chat.pages);
  });
}
