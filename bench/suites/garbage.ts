// The JavaScript heap that a frame allocates once the code is warm.
import { getHeapSpaceStatistics } from "node:v8";
import { Crowd } from "../../scenes/figure/crowd.js";
import { ClothComponent, type ClothOptions, createFlag } from "../../src/index.js";
import { createHost } from "../../scenes/babylon.js";
import { percentile } from "../../scenes/metrics.js";
import { FRAME_TIME } from "../../scenes/grid.js";
import { table } from "../tools.js";
import type { Scene } from "@babylonjs/core/scene.js";

const young = () => getHeapSpaceStatistics().find((space) => space.space_name === "new_space")!.space_used_size;

function bytesOf(work: () => void) {
  const start = young();
  work();
  return young() - start;
}

/** Fills a scene, and may return what moves it. */
type Populate = (scene: Scene) => ((time: number) => void) | void;

function garbage(populate: Populate) {
  const { engine, scene, system } = createHost();
  const move = populate(scene);
  system.wind.set(4, 0, 1);
  const step = () => system.step(FRAME_TIME);
  const bytes = Array.from({ length: 12000 }, (_, frame) => {
    move?.(frame * FRAME_TIME);
    return frame < 11800 ? (step(), 0) : bytesOf(step) - bytesOf(() => {});
  });
  engine.dispose();
  return percentile(bytes.slice(11800), 0.5);
}

const flag =
  (options: ClothOptions): Populate =>
  (scene) => {
    createFlag("flag", { columns: 8, rows: 8 }, scene).addBehavior(new ClothComponent({ pin: "left", ...options }));
  };

export function cases(): Record<string, Populate> {
  return {
    Flag: flag({}),
    "Flag with self collision": flag({ selfCollision: true }),
    ...Object.fromEntries(
      (["inextensible", "elastic", "developable", "shell"] as const).map((mode) => [`Flag, ${mode}`, flag({ mode })]),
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
