// Cost against strain for us, Jolt and Ammo. Rewrites the plot in docs/.
import { writeFileSync } from "node:fs";
import { runOurs } from "../ours.js";
import { plot } from "../plot.js";
import { runPeer } from "../tools.js";
import type { Measurement } from "../../scenes/metrics.js";

const COLOURS = {
  "babylon-cloth, realtime": "#0072b2",
  "babylon-cloth, inextensible": "#009e73",
  "Jolt SIMD": "#d55e00",
  Ammo: "#8a5a9e",
};
const AXES = {
  x: { label: "Worst edge in any frame, % stretch", decades: [-2, 2] },
  y: { label: "Milliseconds a frame", decades: [-2, 2] },
};

async function curve(settings: number[], run: (setting: number) => Measurement | Promise<Measurement>) {
  const points = [];
  for (const setting of settings) {
    const { maxStrain, frameMs, nan } = await run(setting);
    if (!nan) points.push([100 * maxStrain.worst, frameMs]);
  }
  return points;
}

export default async function () {
  for (let i = 0; i < 5; i++) for (const mode of ["realtime", "inextensible"] as const) runOurs("cape", { mode });
  const panels = [];
  for (const name of ["curtain32", "hang32", "cape"] as const) {
    const curves = [
      await curve([2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64], (substeps) => runOurs(name, { substeps })),
      await curve([0.1, 0.01, 0.001], (maxStrain) => runOurs(name, { mode: "inextensible", maxStrain })),
      await curve([8, 16, 32, 64, 128, 256, 512], (level) => runPeer("jolt", name, level)),
      await curve([2, 4, 8, 16, 32, 64, 128], (level) => runPeer("ammo", name, level)),
    ];
    panels.push({ title: name, series: Object.fromEntries(Object.keys(COLOURS).map((key, i) => [key, curves[i]])) });
  }
  writeFileSync(new URL("../../docs/images/cost-against-strain.svg", import.meta.url), plot(panels, AXES, COLOURS));
  console.log("\nWrote docs/images/cost-against-strain.svg");
}
