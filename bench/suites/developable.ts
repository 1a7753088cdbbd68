// The developable mode: the strain that it holds and what that costs, and bending in any direction.
import { settleConforming } from "../../test/reference/conforming.js";
import { FRAME_TIME, type GridScene } from "../../scenes/grid.js";
import { scenes } from "../../scenes/standard.js";
import { DISCS, DISC_FABRIC, discOnRod, lattice, meanDrop, topSag } from "../../scenes/lattices.js";
import { SCENE_FABRIC } from "../../scenes/standard.js";
import { createSimulation } from "../../scenes/simulation.js";
import { cpuMs, table } from "../tools.js";
import type { FabricOption } from "../../src/index.js";

const square = (n: number) => lattice(n, n, (u, v) => [u - 0.5, 0, v], { pinned: [0, n - 1] });

function run(name: string, scene: GridScene, maxStrain: number, frames: number, fabric: FabricOption = SCENE_FABRIC) {
  const begun = cpuMs();
  const { cloth, step, positions, dispose } = createSimulation(scene, { mode: "developable", maxStrain, fabric });
  cloth.prepare("developable");
  const start = cpuMs();
  let worst = 0;
  let sag = 0;
  for (let frame = 0; frame < frames; frame++) {
    step(FRAME_TIME);
    worst = Math.max(worst, cloth.stats.maxStrain);
    sag = Math.max(sag, topSag(positions(), scene));
  }
  const row = {
    Scene: name,
    Frames: frames,
    Limit: maxStrain.toExponential(0),
    "Worst element": worst.toExponential(2),
    "Most sag, mm": scene.pinned.length === 2 ? 1000 * sag : "",
    Substeps: cloth.stats.substeps,
    "Set-up, ms": start - begun,
    "Mean ms a frame": (cpuMs() - start) / frames,
  };
  dispose();
  return row;
}

function droop([degrees, seed]: number[]) {
  const scene = discOnRod(17, degrees, seed);
  const simulation = createSimulation(scene, { mode: "developable", maxStrain: 1e-4, fabric: DISC_FABRIC });
  for (let frame = 0; frame < 120; frame++) simulation.step(FRAME_TIME);
  const { area } = simulation.cloth.sheet;
  const row = {
    Mesh: seed ? "Irregular" : "Regular",
    "Turned by": `${degrees}°`,
    "Developable, mm": 1000 * meanDrop(simulation.positions(), area),
    "Conforming, no stiffness, mm": 1000 * meanDrop(settleConforming(scene, 1.5, 200).positions, area),
  };
  simulation.dispose();
  return row;
}

export default async function () {
  table("Developable: the mean drop of a disc over a rod", DISCS.map(droop));
  table("Developable: a square that swings from two corners, and a cape", [
    run("16², parchment in air", square(16), 1e-3, 120, "parchment"),
    run("32², parchment in air", square(32), 1e-4, 120, "parchment"),
    run("32²", square(32), 1e-3, 120),
    run("32²", square(32), 1e-4, 120),
    run("100²", square(100), 1e-4, 18),
    run("cape", scenes.cape(), 1e-4, 120),
  ]);
}
