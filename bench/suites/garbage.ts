// The JavaScript heap that a frame allocates once the code is warm.
import { getHeapSpaceStatistics } from "node:v8";
import { Crowd } from "../../scenes/figure/crowd.js";
import { ClothComponent, createFlag } from "../../src/index.js";
import { createHost } from "../../scenes/babylon.js";
import { percentile } from "../../scenes/metrics.js";
import { FRAME_TIME } from "../../scenes/standard.js";
import { table } from "../tools.js";

const young = () => getHeapSpaceStatistics().find((space) => space.space_name === "new_space").space_used_size;

function bytesOf(work) {
  const start = young();
  work();
  return young() - start;
}

function garbage(populate) {
  const { engine, scene, system } = createHost();
  const move = populate(scene);
  system.wind.set(4, 0, 1);
  const step = () => system.step(FRAME_TIME);
  const bytes = Array.from({ length: 12000 }, (_, frame) => {
    move?.(frame * FRAME_TIME);
    return frame < 11800 ? step() : bytesOf(step) - bytesOf(() => {});
  });
  engine.dispose();
  return percentile(bytes.slice(11800), 0.5);
}

const flag = (options) => (scene) => {
  createFlag("flag", { columns: 8, rows: 8 }, scene).addBehavior(new ClothComponent({ pin: "left", ...options }));
};

export function cases() {
  return {
    Flag: flag({}),
    "Flag with self collision": flag({ selfCollision: true }),
    ...Object.fromEntries(
      ["inextensible", "elastic", "developable", "shell"].map((mode) => [`Flag, ${mode}`, flag({ mode })]),
    ),
    "Cape on a runner": (scene) => {
      const crowd = new Crowd(scene, 1, { substeps: 2 });
      return (time) => crowd.move(time);
    },
  };
}

export default async function () {
  table(
    "Garbage",
    Object.entries(cases()).map(([name, populate]) => ({ Scene: name, "Bytes a frame": garbage(populate) })),
  );
}
