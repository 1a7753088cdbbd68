// A quick share of the wardrobe's trials. `npm run bench -- wardrobe` runs them all.
import { expect, onTestFinished } from "vitest";
import { loadOutfit } from "../../scenes/wardrobe/load.js";
import { OUTFITS, clipOf } from "../../scenes/wardrobe/outfits.js";
import { createScorer, faultsOf } from "../../scenes/wardrobe/score.js";
import { modelTest } from "../support/models.js";

// Each outfit moves, and is trapped and must recover. docs/wardrobe.md lists the trials that miss a limit.
const TRIALS = [
  ["cape", "Sprint_Loop"],
  ["cape", "Roll"],
  ["skirt", "Jog_Fwd_Loop"],
  ["skirt", "Roll"],
  ["gown", "Jog_Fwd_Loop"],
  ["gown", "Crouch_Fwd_Loop"],
];

for (const [name, clipName] of TRIALS) {
  modelTest(`the ${name} is within every limit in ${clipName}`, async () => {
    const outfit = OUTFITS[name];
    const clip = clipOf(outfit, clipName);
    const dressed = await loadOutfit(outfit);
    onTestFinished(dressed.dispose);
    const score = createScorer(dressed)(clip);
    expect(faultsOf(score, outfit, clip), JSON.stringify(score)).toEqual([]);
  });
}
