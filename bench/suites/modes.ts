// Every mode's whole frame on the same scenes, with default settings.
import { MODES } from "../../src/simulation/settings.js";
import { runOurs } from "../ours.js";
import { table } from "../tools.js";
import type { SceneName } from "../../scenes/standard.js";
import type { ClothMode } from "../../src/index.js";

export default async function () {
  const cost = (name: SceneName, mode: ClothMode) => runOurs(name, { mode }).frameMs;
  for (const mode of MODES) cost("curtain32", mode);
  table(
    "Milliseconds a frame in each mode",
    MODES.map((mode) => ({ Mode: `\`${mode}\``, curtain32: cost("curtain32", mode), cape: cost("cape", mode) })),
  );
}
