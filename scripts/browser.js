// Headless Chrome or Chromium, for the browser tests and for screenshots.
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "chrome.exe"];
const INSTALLS = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

export const NO_BROWSER = "no Chrome or Chromium was found: install one, or set CHROME_PATH";

export function findBrowser() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return [process.env.CHROME_PATH, ...onPath, ...INSTALLS].find((path) => path && existsSync(path));
}

/** @param {string[]} flags */
export function launchBrowser(flags = []) {
  const executablePath = findBrowser();
  if (!executablePath) throw new Error(NO_BROWSER);
  const quiet =
    "--disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
  return chromium.launch({
    executablePath,
    args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", ...quiet.split(" "), ...flags],
  });
}

/** Bundles a module for the browser. Quicker than a dev server, which sends Babylon as thousands of files. */
export async function bundle(entry, options = {}) {
  const { build } = await import("esbuild");
  const alias = { "babylon-cloth": join(import.meta.dirname, "../src") };
  const loader = { ".wasm": "dataurl" };
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    format: "esm",
    write: false,
    // Through a linked node_modules, Babylon's list of files with side effects matches nothing.
    ignoreAnnotations: true,
    alias,
    loader,
    external: ["node:*"],
    ...options,
  });
  return outputFiles[0].text;
}

/** Serves `respond(path) -> { body, type, headers? } | undefined` on a free loopback port. */
export async function serve(respond) {
  const server = createServer((request, response) => {
    const path = decodeURIComponent(new URL(request.url, "http://localhost").pathname);
    const file = respond(path);
    response.writeHead(file ? 200 : path === "/favicon.ico" ? 204 : 404, {
      "content-type": file?.type ?? "text/plain",
      ...file?.headers,
    });
    response.end(file?.body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { url: `http://127.0.0.1:${server.address().port}/`, close: () => void server.close().closeAllConnections() };
}

/**
 * Serves a page that runs a module, whose imports start from the project's root. It can load Havok, and /models/... from
 * CLOTH_TEST_MODELS.
 */
export async function serveModule(contents) {
  const root = join(import.meta.dirname, "..");
  const script = await bundle(undefined, {
    entryPoints: undefined,
    stdin: { contents, resolveDir: root },
    nodePaths: [join(root, "node_modules")],
  });
  const server = await serve((path) => {
    if (path === "/") return { type: "text/html", body: '<script type="module" src="main.js"></script>' };
    if (path === "/main.js") return { type: "text/javascript", body: script };
    if (path === "/HavokPhysics.wasm")
      return {
        type: "application/wasm",
        body: readFileSync(join(root, "node_modules/@babylonjs/havok/lib/esm", path)),
      };
    const model =
      path.startsWith("/models/") && !path.includes("..") && join(process.env.CLOTH_TEST_MODELS ?? "", path.slice(8));
    return model && existsSync(model) ? { type: "application/octet-stream", body: readFileSync(model) } : undefined;
  });
  return { ...server, script };
}

/**
 * A page, and the live list of what it reports as errors, requests to other hosts included.
 * @param {import("playwright-core").Browser} browser
 */
export async function openPage(browser, url, viewport = { width: 640, height: 480 }) {
  const page = await browser.newPage({ viewport });
  const errors = [];
  page.setDefaultTimeout(170_000);
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
  await page.route(
    (target) => target.protocol.startsWith("http") && target.hostname !== "127.0.0.1",
    (route) => (errors.push(`Outside request: ${route.request().url()}`), route.abort()),
  );
  await page.goto(url);
  return { page, errors };
}
