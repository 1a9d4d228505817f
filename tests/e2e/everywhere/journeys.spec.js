// One journey through each of three examples.

import { distOf } from "../support/fixtures.js";
import { startServer } from "../support/server.js";
import { serveSite } from "../support/site.js";
import { KEY, expect, test as base } from "../support/webdriver.js";

const test = base.extend({
  /** Takes a server, which is stopped after the test. */
  keep: async ({}, use) => {
    const servers = [];
    await use((server) => (servers.push(server), server));
    for (const server of servers) await (server.stop ?? server.close)();
  },
});

for (const build of ["todomvc", "todomvc-release"]) {
  test(`${build}: add, edit, complete, filter, reload and go back`, async ({ tab, keep }) => {
    const todos = () => tab.texts(".todo-list li label");
    await tab.goto(keep(await serveSite(distOf(build))).url);
    await tab.type(".new-todo", `milk${KEY.enter}<b>eggs</b>${KEY.enter}`);
    await todos().toEqual(["milk", "<b>eggs</b>"]);
    await tab.run(() => document.querySelector(".todo-list label").dispatchEvent(new MouseEvent("dblclick", { bubbles: true })));
    await tab.type(".edit", ` and tea${KEY.enter}`);
    await tab.click(".todo-list li:last-of-type .toggle");
    await tab.click("[href='#/active']");
    await todos().toEqual(["milk and tea"]);
    await tab.reload();
    await todos().toEqual(["milk and tea"]);
    await tab.back();
    await todos().toEqual(["milk and tea", "<b>eggs</b>"]);
    await tab.sees(() => typeof window.domino).toBe(build === "todomvc" ? "object" : "undefined");
  });
}

test("conduit: sign up, publish, comment and reload", async ({ tab, keep }, info) => {
  const server = keep(await startServer("conduit", ["--db", info.outputPath("conduit.sqlite")]));
  const fill = async (fields) => {
    for (const [name, text] of Object.entries(fields)) await tab.type(`[name=${name}]`, text);
  };
  await tab.goto(server.url);
  await tab.texts(".article-preview h1").toHaveLength(10);
  await tab.click(".navbar [href='/register']");
  await fill({ username: "tester", email: "tester@example.com", password: `secret${KEY.enter}` });
  await tab.click(".navbar [href='/editor']");
  await fill({ title: "Three engines", description: "One app", body: "It *works*." });
  await tab.click("form .btn-submit");
  await tab.texts(".article-content em").toEqual(["works"]);
  await tab.type(".comment-form textarea", "Here too");
  await tab.click(".comment-form button");
  await tab.texts(".card-block p").toEqual(["Here too"]);
  await tab.reload();
  await tab.texts(".card-block p").toEqual(["Here too"]);
  await tab.texts(".navbar .nav-link").toContain("tester");
});

test("chat: talk, wait out a restart of the server, and come back from another page", async ({ tab, keep }) => {
  const server = keep(await startServer("chat"));
  const status = (text) => tab.texts("[role=status]").toEqual([text]);
  const lastLine = (text) => tab.texts("[role=log] p:last-of-type").toEqual([expect.stringContaining(text)]);
  await tab.goto(server.url);
  await status("Connected");
  await tab.type("input", `hello${KEY.enter}`);
  await lastLine("hello");
  await server.stop();
  await status("Offline, trying again…");
  await tab.type("input", `meanwhile${KEY.enter}`);
  keep(await startServer("chat", [], server.port));
  await lastLine("meanwhile");

  await tab.goto(keep(await serveSite(distOf("clock"))).url);
  await tab.back();
  await status("Connected");
  await tab.type("input", `again${KEY.enter}`);
  await lastLine("again");
});
