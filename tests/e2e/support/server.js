import { spawn } from "node:child_process";
import { once } from "node:events";
import { distOf } from "./fixtures.js";

/** Starts NAME-server on loopback with its built app. */
export async function startServer(name, flags = [], port = 0) {
  const child = spawn(distOf(`${name}-server`), ["--port", port, "--site", distOf(name), ...flags], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [line] = await Promise.race([once(child.stdout, "data"), exited]);
  const url = String(line).match(/http:\S+/)[0];
  return { url, port: new URL(url).port, child, stop: () => (child.kill("SIGKILL"), exited) };
}
