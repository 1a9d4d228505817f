import { randomBytes } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { startServer } from "../support/server.js";
import { KEY, test as base } from "../support/webdriver.js";

const test = base.extend({
  board: async ({ tab }, use, info) => {
    const server = await startServer("tracker", ["--db", info.outputPath("board.sqlite"), "--token-seconds", "5"]);
    await tab.goto(server.url);
    await tab.texts(".guest").toEqual(["Guest 4"]);
    await tab.sees(() => document.querySelectorAll(".card").length).toBe(9);
    await use(tab);
    await server.stop();
  },
});

const focused = () => document.activeElement.ariaLabel ?? document.activeElement.name;
const latest = (tab) => tab.sees(() => document.querySelector(".activity li").textContent);

test("tracker: a card is added by a shortcut, dragged, and moved on by keyboard", async ({ board }) => {
  await board.click("h1");
  await board.keys("n");
  await board.sees(focused).toBe("New issue");
  await board.keys(`<b>new${KEY.enter}`);
  await latest(board).toContain("added <b>new");

  await board.drag("[aria-label='<b>new']", "[aria-label=Doing]");
  await latest(board).toContain("moved to Doing <b>new");
  await board.sees(focused).toBe("<b>new");
  await board.keys(` ${KEY.right} `);
  await latest(board).toContain("moved to Done <b>new");
  await board.sees(focused).toBe("<b>new");

  await board.run(() => document.querySelector(".activity li:last-child").scrollIntoView());
  await board.sees(() => document.querySelectorAll(".activity li").length).toBeGreaterThanOrEqual(60);
});

test("tracker: a file goes up and comes down, and Escape gives the focus back", async ({ board }, info) => {
  await writeFile(info.outputPath("données.bin"), randomBytes(3_000_000));
  await board.click("[aria-label='Remember the last search']");
  await board.sees(focused).toBe("title");
  await board.choose("input[type=file]", info.outputPath("données.bin"));
  await board.texts("dialog .file").toEqual(["données.bin, 3 MB"]);

  await board.run(() => {
    URL.createObjectURL = (blob) => String((window.size = blob.size));
    HTMLAnchorElement.prototype.click = function () {
      window.saved = [this.download, window.size];
    };
  });
  await board.click("dialog .file");
  await board.sees(() => window.saved).toEqual(["données.bin", 3_000_000]);
  await board.type("[name=title]", KEY.escape);
  await board.sees(focused).toBe("Remember the last search");
});
