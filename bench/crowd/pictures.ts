// Usage: npx tsx bench/crowd/pictures.ts. Draws a cape and a skirt through each change of level, into screenshots/.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MODELS, NO_MODELS } from "../../scenes/models.js";
import { launchBrowser, openPage, serveModule } from "../../scripts/browser.js";

if (!MODELS) throw new Error(`The pictures need a character: ${NO_MODELS}.`);
const server = await serveModule(`import * as plugin from "./src/index.ts";
  import { drawLevels } from "./bench/crowd/levels.ts";
  window.drawLevels = (garment, workers) => drawLevels(plugin, garment, workers);`);
const browser = await launchBrowser();
try {
  const { page, errors } = await openPage(browser, server.url);
  const folder = join(import.meta.dirname, "../../screenshots");
  mkdirSync(folder, { recursive: true });
  for (const [garment, workers] of [
    ["Cape", 0],
    ["Skirt", 1],
  ] as const) {
    const url = await page.evaluate<string>(`drawLevels("create${garment}", ${workers})`);
    if (errors.length > 0) throw new Error(errors.join("\n"));
    const file = join(folder, `levels-${garment.toLowerCase()}.png`);
    writeFileSync(file, Buffer.from(url.split(",")[1], "base64"));
    console.log(file);
  }
} finally {
  await browser.close();
  server.close();
}
