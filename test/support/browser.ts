import { onTestFinished, test } from "vitest";
import { NO_BROWSER, findBrowser, launchBrowser, openPage, serve } from "../../scripts/browser.js";

export { bundle } from "../../scripts/browser.js";

/**
 * A test with a browser. It is skipped where there is none, except in CI, where it fails.
 * `open(files, path?, viewport?)` serves a map from paths to text or bytes, or a function like it, and returns `{ page, errors }`.
 */
export function browserTest(name, body, flags = [], timeout?) {
  test(name, { ...(timeout && { timeout }) }, async (context) => {
    context.skip(!findBrowser() && !process.env.CI, NO_BROWSER);
    const browser = await launchBrowser(flags);
    onTestFinished(() => browser.close());
    const open = async (files, path = "", viewport) => {
      const server = await serve((asked) => {
        const file = asked === "/" ? "/index.html" : asked;
        const content = typeof files === "function" ? files(file) : files[file];
        return content === undefined
          ? undefined
          : { body: content, type: TYPES[file.split(".").pop()] ?? "application/octet-stream" };
      });
      onTestFinished(server.close);
      return openPage(browser, server.url + path, viewport);
    };
    await body({ open, skip: context.skip });
  });
}

const TYPES = {
  html: "text/html",
  js: "text/javascript",
  css: "text/css",
  wasm: "application/wasm",
  svg: "image/svg+xml",
};
