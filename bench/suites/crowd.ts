// A hundred skinned runners in capes: beside Jolt, and what idle cloth costs.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Crowd } from "../../scenes/figure/crowd.js";
import { ClothCharacter, ClothComponent, type ClothOptions } from "../../src/index.js";
import { createHost, createMesh, worldPositions } from "../../scenes/babylon.js";
import { type Measurement, measure, percentile } from "../../scenes/metrics.js";
import { FRAME_TIME } from "../../scenes/grid.js";
import { type StandardScene, scenes } from "../../scenes/standard.js";
import { SCENE_FABRIC } from "../../scenes/standard.js";
import { LEVELS, cpuMs, peer, percent, table } from "../tools.js";
import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { Figure } from "../../scenes/figure/figure.js";

const COUNT = 100;
const FRAMES = 180;
const IDLE_COUNT = 20;
/** What Jolt can do too: all of the motion is felt, in no air, and only the capsules hold the cloth back. */
const LIKE_JOLT = { fabric: SCENE_FABRIC, inertia: 1, maxDistance: null, backstop: null, canSleep: false };

/** A crowd in the form that `measure` takes. It shows the first cape, and lists the time of each of the system's steps. */
function createCrowd(count: number, options: ClothOptions, times: number[] = []) {
  const host = createHost();
  const crowd = new Crowd(host.scene, count, options);
  let time = 0;
  host.system.step(0);
  return {
    ...host,
    ...crowd.runners[0],
    step(seconds: number) {
      crowd.move((time += seconds));
      const start = cpuMs();
      host.system.step(seconds);
      times.push(cpuMs() - start);
    },
    positions: () => worldPositions(crowd.runners[0].cape),
    dispose: () => host.engine.dispose(),
  };
}

/** Each of a figure's capsules in world space: an end, its radius, the other end and its radius. */
function capsulesOf({ root, body }: Figure) {
  return ClothCharacter.of(root).capsules.flatMap(({ bone, from, to, radius, toRadius }) => {
    const toWorld = (bone as Bone).getFinalMatrix().multiply(body.getWorldMatrix());
    const [a, b] = [from, to].map((end) => Vector3.TransformCoordinates(end, toWorld).asArray());
    return [...a, radius, ...b, toRadius];
  });
}

/** The first runner's pins and capsules as an engine-neutral scene. */
function recordRunner() {
  const { figure, cape, cloth, step, positions, dispose } = createCrowd(1, LIKE_JOLT);
  const { sheet, pinned: pins } = cloth._attachment!.cloth;
  const pinned = [...pins];
  const start = Float32Array.from(positions());
  const frames = Array.from({ length: FRAMES + 2 }, (_, frame) => {
    if (frame > 0) step(FRAME_TIME);
    const now = positions();
    return {
      pins: pinned.flatMap((v) => [...now.subarray(3 * v, 3 * v + 3)]),
      capsules: capsulesOf(figure),
    };
  });
  const at = (name: "pins" | "capsules", time: number) => {
    const frame = Math.floor(time / FRAME_TIME + 1e-6);
    const share = time / FRAME_TIME - frame;
    return frames[frame][name].map((value, i) => value + share * (frames[frame + 1][name][i] - value));
  };
  const scene: StandardScene = {
    ...scenes.cape(),
    columns: 16,
    rows: 25,
    positions: start,
    indices: Uint32Array.from(cape.getIndices()!),
    vertexMass: SCENE_FABRIC.density * sheet.spacing ** 2,
    pinned,
    pinsAt: (time) => at("pins", time),
    collidersAt(time) {
      const all = at("capsules", time);
      return Array.from({ length: all.length / 8 }, (_, i) => ({
        a: all.slice(8 * i, 8 * i + 3),
        b: all.slice(8 * i + 4, 8 * i + 7),
        radius: Math.min(all[8 * i + 3], all[8 * i + 7]),
      }));
    },
  };
  dispose();
  return scene;
}

async function againstJolt() {
  const scene = recordRunner();
  const jolt = await peer("jolt");
  const runs: Measurement[] = [];
  const runJolt = (level: number) => (runs[level] ??= measure(jolt.create, scene, jolt.settingsAt(level, scene)));
  // The skin stretches the pinned collar by nearly 3%, so no solver gets under that.
  return (["auto"] as const).map((substeps) => {
    const times: number[] = [];
    const { maxStrain } = measure(() => createCrowd(COUNT, { ...LIKE_JOLT, substeps }, times), scene);
    const ms = percentile(times, 0.5);
    const levels = LEVELS.filter((level) => level >= 8 && level <= 512);
    const level =
      levels.find((each) => runJolt(each).maxStrain.worst <= maxStrain.worst) ??
      levels.reduce((a, b) => (runJolt(b).maxStrain.worst < runJolt(a).maxStrain.worst ? b : a));
    const theirs = runJolt(level);
    return {
      Substeps: substeps,
      "Worst edge": percent(maxStrain.worst),
      ms,
      "Jolt substeps": level,
      "Its worst edge": percent(theirs.maxStrain.worst),
      "Jolt ms": COUNT * theirs.frameMs,
      Ratio: `1/${((COUNT * theirs.frameMs) / ms).toFixed(1)}`,
    };
  });
}

/** Microseconds a frame for each of some cloths, seen and then unseen or asleep. */
function idleCost(
  label: string,
  populate: (scene: Scene) => ((time: number) => void) | void,
  quieten: "asleep" | "unseen",
) {
  const host = createHost();
  const { scene, system, camera } = host;
  const move = populate(scene);
  let time = 0;
  const cost = (levelOfDetail: boolean) => {
    system.levelOfDetail = levelOfDetail;
    const times = Array.from({ length: 900 }, () => {
      move?.((time += FRAME_TIME));
      scene.render();
      const start = performance.now();
      system.step(FRAME_TIME);
      return performance.now() - start;
    });
    return (1000 * times.slice(-200).reduce((sum, ms) => sum + ms)) / 200 / IDLE_COUNT;
  };
  system.wind.set(3, 0, 1);
  const active = cost(false);
  const unseen = quieten === "unseen";
  if (unseen) camera.position.z = 100;
  else system.wind.setAll(0);
  const idle = cost(unseen);
  const stopped = system.cloths.filter((cloth) => cloth.stats.asleep).length;
  host.engine.dispose();
  return {
    Cloth: `${label}, ${quieten}`,
    "Active µs": active,
    "Idle µs": idle,
    Share: percent(idle / active),
    Stopped: stopped,
  };
}

function curtains(scene: Scene) {
  const mesh = createMesh(scene, scenes.curtain32());
  const meshes = Array.from({ length: IDLE_COUNT }, (_, i) => (i ? mesh.clone() : mesh));
  for (const each of meshes) each.addBehavior(new ClothComponent({ pin: scenes.curtain32().pinned }));
}

function runners(scene: Scene) {
  const crowd = new Crowd(scene, IDLE_COUNT);
  return (time: number) => crowd.move(time);
}

export default async function () {
  table(`${COUNT} runners against Jolt SIMD`, await againstJolt());
  table("Idle cloth", [
    idleCost("32² curtain", curtains, "asleep"),
    idleCost("32² curtain", curtains, "unseen"),
    idleCost("Cape on a runner", runners, "unseen"),
  ]);
}
