// The inextensible mode's accuracy: the limit that it holds on every scene, its bending and its time stepping.
import { ClothComponent } from "../../src/index.js";
import { createHost } from "../../scenes/babylon.js";
import { type Measurement, cpuMs, percentile } from "../../scenes/metrics.js";
import { lossAgainstEuler, pendulumError } from "../../scenes/pendulum.js";
import { runOurs } from "../ours.js";
import { FRAME_TIME } from "../../scenes/grid.js";
import { SCENE_NAMES, type SceneName } from "../../scenes/standard.js";
import { stripDroop } from "../../scenes/cantilever.js";
import { percent, table } from "../tools.js";
import { MODELS, NO_MODELS, loadModel } from "../../scenes/models.js";

const run = (name: SceneName, maxStrain: number) => runOurs(name, { mode: "inextensible", maxStrain });

async function runSkirt() {
  if (!MODELS) return { Skipped: NO_MODELS };
  const { engine, scene, system } = createHost();
  const { meshes } = await loadModel(scene, "garments/cipc-skirt4K.obj");
  const cloth = new ClothComponent({
    mode: "inextensible",
    maxStrain: 0.01,
    pin: "top",
    simulationMesh: "exact",
    canSleep: false,
  });
  meshes.find((mesh) => mesh.getTotalVertices() > 0)!.addBehavior(cloth, true);
  let worst = 0;
  const times = Array.from({ length: 180 }, () => {
    const start = cpuMs();
    system.step(FRAME_TIME);
    const time = cpuMs() - start;
    worst = Math.max(worst, cloth.stats.maxStrain);
    return time;
  });
  engine.dispose();
  return { "Worst edge": percent(worst), ms: percentile(times, 0.5) };
}

export default async function () {
  for (const name of ["cape", "hang32"] as const) run(name, 0.001);
  const rows = SCENE_NAMES.map((name) => {
    const results = [0.1, 0.01, 0.001].map((limit) => run(name, limit));
    const cell = ({ maxStrain, frameMs }: Measurement) => `${percent(maxStrain.worst)}, ${frameMs.toPrecision(2)} ms`;
    return {
      Scene: name,
      "At 10%": cell(results[0]),
      "At 1%": cell(results[1]),
      "At 0.1%": cell(results[2]),
      "Deepest vertex, mm": 1000 * Math.max(...results.map(({ penetration }) => penetration ?? 0)),
    };
  });
  table("Inextensible: the worst edge in any frame, and a frame's cost", rows);

  table("Inextensible: the skirt of 4,004 vertices at 1%", [await runSkirt()]);
  table(
    "Inextensible: a strip with (l/c)³ = 8, which should droop 41.5°",
    [10, 30].map((cells) => ({ Cells: cells, "Droop, °": stripDroop(cells, "inextensible") })),
  );
  table(
    "BDF2 on a pendulum",
    [60, 120, 240].map((rate) => ({
      "Steps a second": rate,
      "Error after 1 s, mm": 1000 * pendulumError(rate),
      "Order, to twice the rate": Math.log2(pendulumError(rate) / pendulumError(2 * rate)),
      "Energy lost, over backward Euler's": lossAgainstEuler(rate),
    })),
  );
}
