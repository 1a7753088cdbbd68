// The inextensible mode's accuracy: the limit that it holds on every scene, its bending and its time stepping.
import { ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import "@babylonjs/loaders/OBJ/index.js";
import { readFileSync } from "node:fs";
import { ClothComponent } from "../../src/index.js";
import { createHost } from "../../scenes/babylon.js";
import { cpuMs, percentile } from "../../scenes/metrics.js";
import { lossAgainstEuler, pendulumError } from "../../scenes/pendulum.js";
import { runOurs } from "../ours.js";
import { FRAME_TIME, scenes } from "../../scenes/standard.js";
import { stripDroop } from "../../scenes/cantilever.js";
import { percent, table } from "../tools.js";

const run = (name, maxStrain) => runOurs(name, { mode: "inextensible", maxStrain });

async function runSkirt() {
  const folder = process.env.CLOTH_TEST_MODELS;
  if (!folder) return { Skipped: "set CLOTH_TEST_MODELS to the folder of test models" };
  const { engine, scene, system } = createHost();
  const source = `data:;base64,${readFileSync(`${folder}/garments/cipc-skirt4K.obj`, "base64")}`;
  const { meshes } = await ImportMeshAsync(source, scene, {
    pluginExtension: ".obj",
    pluginOptions: { obj: { skipMaterials: true } },
  });
  const cloth = new ClothComponent({
    mode: "inextensible",
    maxStrain: 0.01,
    pin: "top",
    simulationMesh: "exact",
    canSleep: false,
  });
  meshes.find((mesh) => mesh.getTotalVertices() > 0).addBehavior(cloth, true);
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
  for (const name of ["cape", "hang32"]) run(name, 0.001);
  const rows = Object.keys(scenes).map((name) => {
    const results = [0.1, 0.01, 0.001].map((limit) => run(name, limit));
    const cell = ({ maxStrain, frameMs }) => `${percent(maxStrain.worst)}, ${frameMs.toPrecision(2)} ms`;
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
