// Usage: node scripts/screenshot.js SCENE [--at 1,2,3] [--views 0,90] [--size 480x360] [--out FILE]
// Draws a scene at the given seconds (columns), from the given degrees round its camera (rows), into one PNG.
// SCENE is a name in scenes/gallery, or the path of a module like those. It can load /models/... from CLOTH_TEST_MODELS.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { launchBrowser, openPage, serveModule } from "./browser.js";
import buildKernels from "./build-kernels.js";

const text = (value) => ({ type: "string", default: value });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { at: text("1,2,3"), views: text("0"), size: text("480x360"), out: { type: "string" } },
});
const root = join(import.meta.dirname, "..");
const file = existsSync(positionals[0]) ? resolve(positionals[0]) : join(root, `scenes/gallery/${positionals[0]}.ts`);
const out = values.out ?? join(root, "screenshots", basename(file).replace(/\.\w+$/, ".png"));
const numbers = (list) => list.split(/[,x]/).map(Number);

await buildKernels();
const contents = `import definition from ${JSON.stringify(file)};
  import { contactSheet } from "./playground/contact-sheet.ts";
  window.shoot = (options) => contactSheet(definition, options);`;
const server = await serveModule(contents);
const browser = await launchBrowser();
try {
  const { page, errors } = await openPage(browser, server.url);
  page.on("console", (message) => console.log(message.text()));
  if (errors.length > 0) throw new Error(errors.join("\n"));
  const [width, height] = numbers(values.size);
  const url = await page.evaluate((options) => window.shoot(options), {
    times: numbers(values.at),
    views: numbers(values.views),
    width,
    height,
  });
  mkdirSync(dirname(out), { recursive: true });
  writeFileSync(out, Buffer.from(url.split(",")[1], "base64"));
  console.log(out);
} finally {
  await browser.close();
  server.close();
}
