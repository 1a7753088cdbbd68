// A whole frame with default settings, beside the baseline's: reading the scene, simulating and writing the meshes.
import { type Host, type Plugin, createBabylon, createHost } from "../../scenes/babylon.js";
import { Crowd } from "../../scenes/figure/crowd.js";
import { CLIPS, Figure } from "../../scenes/figure/figure.js";
import { FRAME_TIME } from "../../scenes/grid.js";
import { type SceneName, scenes } from "../../scenes/standard.js";
import type { ClothMode } from "../../src/index.js";
import { loadBuilds } from "../builds.js";
import type { Flags } from "../run.js";
import { type Timed, median, table, timeTogether } from "../tools.js";

type Case = (plugin: Plugin) => Timed & { dispose(): void };

const FRAMES = 180;
/** The first round of each case only warms up. */
const ROUNDS = 3;

const standard =
  (name: SceneName, mode: ClothMode = "realtime"): Case =>
  (plugin) => {
    const { step, dispose } = createBabylon(scenes[name](), { mode }, { plugin });
    return { step: () => step(FRAME_TIME), dispose };
  };

/** `populate` may return what moves the scene before each frame. */
const hosted =
  (populate: (host: Host) => Timed["before"]): Case =>
  (plugin) => {
    const host = createHost({ plugin });
    return { before: populate(host), step: () => host.system.step(FRAME_TIME), dispose: () => host.engine.dispose() };
  };

const sprinter = (garment: "createCape" | "createSkirt") =>
  hosted(({ scene, plugin }) => {
    const figure = new Figure(scene);
    const character = figure.root;
    plugin[garment]("garment", { character }, scene).addBehavior(
      new plugin.ClothComponent({ pin: "top", character }),
      true,
    );
    return (frame) => {
      figure.pose("sprint", frame * FRAME_TIME);
      character.position.z += Math.min(frame / 30, 1) * CLIPS.sprint.speed * FRAME_TIME;
    };
  });

const flags = (count: number, size: { columns?: number; rows?: number }) =>
  hosted(({ scene, system, plugin }) => {
    for (let i = 0; i < count; i++)
      plugin
        .createFlag("flag", size, scene)
        .addBehavior(new plugin.ClothComponent({ pin: "left", fabric: "flag" }), true);
    system.wind.set(6, 0, 1);
    return undefined;
  });

const CASES: Record<string, Case> = {
  "Flag in a wind": flags(1, {}),
  "100 flags of 6²": flags(100, { columns: 6, rows: 6 }),
  ...Object.fromEntries((["curtain32", "hang64", "drape", "cape"] as const).map((name) => [name, standard(name)])),
  "Cape on a sprinter": sprinter("createCape"),
  "Skirt on a sprinter": sprinter("createSkirt"),
  "10 runners in capes": hosted(({ scene, plugin }) => {
    const crowd = new Crowd(scene, 10, {}, plugin);
    return (frame) => crowd.move(frame * FRAME_TIME);
  }),
  ...Object.fromEntries(
    (["inextensible", "elastic", "developable", "shell"] as const).map((mode) => [
      `curtain32, ${mode}`,
      standard("curtain32", mode),
    ]),
  ),
};

export default async function ({ baseline }: Flags) {
  const builds = await loadBuilds(baseline);
  const rows = Object.entries(CASES).map(([name, create]) => {
    const rounds = Array.from({ length: ROUNDS }, () => {
      const runs = builds.map(create);
      const times = timeTogether(runs, FRAMES);
      for (const run of runs) run.dispose();
      return times;
    }).slice(1);
    const [ours, theirs] = builds.map((_, i) => median(rounds.flatMap((times) => times[i])));
    return { Scene: name, ms: ours, "Baseline ms": theirs, Ratio: ours / theirs };
  });
  table(`A whole frame beside ${baseline}`, rows);
}
