// The experiments of Liu's thesis, beside the costs in its tables 6.4 and 6.5.
import { measure } from "../../scenes/metrics.js";
import { LAYOUTS, createOrnamented, patchDistortion, sidewaysDrift, thesisScene } from "../../scenes/ornaments.js";
import { percent, table } from "../tools.js";

/** The thesis's time for one of its 1 ms steps at 0.1%, for 2×2, 5×5 and 7×7 patches. It prints no unit; its run times imply ms. */
const THESIS_MS: Record<number, (number | string)[]> = {
  2: [1507, 1527, 1455],
  6: [1635, 1476, 1525],
  9: [1655, 1477, 1558],
  12: [1648, 1708, 1696],
  16: [2145, 2081, 1553],
  25: [2276, 19587, "did not converge"],
};
/** The thesis simulates 1,471 steps of 1 ms. */
const FRAMES = 89;

function run(corners: number, count: number, size: number) {
  const scene = { ...thesisScene(corners, count, size), frames: FRAMES };
  const frames: Float32Array[] = [];
  const create = () => {
    const simulation = createOrnamented(scene, { mode: "inextensible", maxStrain: 0.001 });
    return { ...simulation, positions: () => frames[frames.push(simulation.positions().slice()) - 1] };
  };
  const { maxStrain, frameMs } = measure(create, scene);
  return {
    frameMs,
    strain: maxStrain.worst,
    distortion: Math.max(...frames.map((positions) => patchDistortion(scene, positions))),
    drift: Math.max(...frames.map(sidewaysDrift)),
  };
}

export default async function () {
  run(2, 9, 5);
  const rows = Object.keys(LAYOUTS)
    .map(Number)
    .flatMap((count) =>
      [2, 5, 7].map((size, i) => {
        const [two, four] = [2, 4].map((corners) => run(corners, count, size));
        const worst = (key: keyof typeof two) => Math.max(two[key], four[key]);
        return {
          Patches: `${count} of ${size}×${size}`,
          "Worst edge": percent(worst("strain")),
          "Within a patch": percent(worst("distortion")),
          "Drift, mm": 1000 * worst("drift"),
          "Two corners, ms for 1/60 s": two.frameMs,
          "Four corners": four.frameMs,
          "Thesis, ms for 1/1000 s": THESIS_MS[count][i],
        };
      }),
    );
  table("Ornaments on a 40×40 sheet at 0.1% (the thesis ran on one 2.66 GHz core of 2011)", rows);
}
