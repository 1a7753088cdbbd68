// The wardrobe's trials in the main thread, and with results from a worker that are a frame old.
import { MODELS, NO_MODELS } from "../../scenes/models.js";
import { createWorkerStub } from "../../scenes/stub-workers.js";
import { stepInWorker } from "../../scenes/wardrobe/in-worker.js";
import { loadOutfit } from "../../scenes/wardrobe/load.js";
import { OUTFITS, type Outfit } from "../../scenes/wardrobe/outfits.js";
import { createScorer, faultsOf } from "../../scenes/wardrobe/score.js";
import { ClothSystem } from "../../src/index.js";
import { table } from "../tools.js";

async function runTrials(outfit: Outfit, workers: number) {
  const { Worker, tick } = createWorkerStub();
  Object.assign(globalThis, { Worker });
  const dressed = await loadOutfit(outfit);
  const system = Object.assign(ClothSystem.of(dressed.scene), { workers });
  await system._loop.pool?.starting;
  const score = createScorer(dressed);
  const misses = outfit.clips.flatMap((clip) => {
    const faults = faultsOf(score(clip, stepInWorker(dressed, tick)), outfit, clip);
    return faults.length > 0 ? `${clip.name}: ${faults.join(", ")}` : [];
  });
  dressed.dispose();
  return [`${outfit.clips.length - misses.length} of ${outfit.clips.length}`, misses.join("; ")];
}

export default async function () {
  if (!MODELS) return console.log(`The wardrobe is left out: ${NO_MODELS}.`);
  const rows = [];
  for (const [Outfit, outfit] of Object.entries(OUTFITS)) {
    const [[here, missesHere], [there, missesThere]] = [await runTrials(outfit, 0), await runTrials(outfit, 1)];
    rows.push({ Outfit, "Main thread": here, Misses: missesHere, Worker: there, "Its misses": missesThere });
  }
  table("Trials that hold every limit", rows);
}
