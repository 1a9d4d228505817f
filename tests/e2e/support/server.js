import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { distOf } from "./fixtures.js";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

/** Starts NAME-server on loopback with its built app. */
export async function startServer(name, flags = [], port = 0) {
  const child = spawn(distOf(`${name}-server`), ["--port", port, "--site", distOf(name), ...flags], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [line] = await Promise.race([once(child.stdout, "data"), exited]);
  const url = String(line).match(/http:\S+/)[0];
  return { url, port: new URL(url).port, child, stop: (signal = "SIGKILL") => (child.kill(signal), exited) };
}
