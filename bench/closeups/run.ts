// Usage: npm run closeups [-- OUTFIT... --baseline COMMIT --views 50,205 --size 400 --clip NAME --at 0.5,1,6]
// Draws the wardrobe's outfits in this tree and the baseline, into screenshots/wardrobe-OUTFIT.png.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { MODELS, NO_MODELS } from "../../scenes/models.js";
import { MANNEQUIN, OUTFITS, type Outfit, chooseOutfits, clipOf } from "../../scenes/wardrobe/outfits.js";
import { PLAY, TAIL } from "../../scenes/wardrobe/trial.js";
import { launchBrowser, openPage, serveModule } from "../../scripts/browser.js";
import { RELEASE, withBuilds } from "../builds.js";
import type { Sheet } from "./page.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    baseline: { type: "string", default: RELEASE },
    views: { type: "string" },
    size: { type: "string", default: "400" },
    clip: { type: "string" },
    at: { type: "string", default: "0.5,1,1.5,2,6" },
  },
});

function numbers(flag: "views" | "size" | "at", otherwise = "") {
  const list = (values[flag] ?? otherwise).split(",").map(Number);
  if (!list.every(Number.isFinite))
    throw new Error(`--${flag} is "${values[flag]}". Give numbers, with commas between.`);
  return list;
}

function momentsOf(outfit: Outfit): Sheet["moments"] {
  const moment = (label: string, name: string, time: number, speed = clipOf(outfit, name).speed) => ({
    label: `${label} (${name})`,
    clip: { name, speed },
    times: [time],
  });
  if (values.clip)
    return [{ label: values.clip, clip: clipOf(outfit, values.clip), times: numbers("at").sort((a, b) => a - b) }];
  if (outfit.file === MANNEQUIN) {
    return [
      moment("Jog", "Jog_Fwd_Loop", 2),
      moment("Sprint", "Sprint_Loop", 2.1),
      moment("Crouch", "Crouch_Fwd_Loop", 2),
      moment("Seat", "Sitting_Idle_Loop", 2.5),
      moment("After a roll", "Roll", PLAY + TAIL),
    ];
  }
  // The knight cannot crouch or roll. These are his nearest clips.
  return [
    moment("Jog", "Running_A", 2),
    moment("Sprint", "Running_B", 2.1, 6),
    moment("Stoop", "PickUp", 0.5),
    moment("Seat", "Sit_Floor_Idle", 2.5),
    moment("After a dodge", "Dodge_Forward", PLAY + TAIL),
  ];
}

if (!MODELS) throw new Error(`The close-ups need characters: ${NO_MODELS}.`);
const sheets = chooseOutfits(positionals).map((outfit): Sheet => ({
  outfit,
  moments: momentsOf(OUTFITS[outfit]),
  // The body hides a cape from the front.
  views: numbers("views", /skirt|gown/.test(outfit) ? "50,205" : "115,205"),
  labels: ["This tree", values.baseline],
  size: numbers("size")[0],
}));
const server = await withBuilds(values.baseline, (ours, baseline) =>
  serveModule(`import * as ours from ${JSON.stringify(ours)};
    import * as baseline from ${JSON.stringify(baseline)};
    import { drawSheet } from "./bench/closeups/page.ts";
    window.drawSheet = (sheet) => drawSheet([ours, baseline], sheet);`),
);
const browser = await launchBrowser();
try {
  const { page, errors } = await openPage(browser, server.url);
  const folder = join(import.meta.dirname, "../../screenshots");
  mkdirSync(folder, { recursive: true });
  for (const sheet of sheets) {
    const url = await page.evaluate<string>(`drawSheet(${JSON.stringify(sheet)})`);
    if (errors.length > 0) throw new Error(errors.join("\n"));
    const file = join(folder, `wardrobe-${sheet.outfit}${values.clip ? `-${values.clip}` : ""}.png`);
    writeFileSync(file, Buffer.from(url.split(",")[1], "base64"));
    console.log(file);
  }
} finally {
  await browser.close();
  server.close();
}
