// A hundred skinned runners in capes: beside Jolt, within a budget, and what idle cloth costs.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Crowd } from "../../scenes/figure/crowd.js";
import { ClothCharacter, ClothComponent } from "../../src/index.js";
import { createHost, createMesh } from "../../scenes/babylon.js";
import { measure, percentile } from "../../scenes/metrics.js";
import { FRAME_TIME, scenes } from "../../scenes/standard.js";
import { SCENE_FABRIC } from "../../scenes/simulation.js";
import { LEVELS, cpuMs, peer, percent, table } from "../tools.js";

const COUNT = 100;
const FRAMES = 180;
const IDLE_COUNT = 20;
/** What Jolt can do too: all of the motion is felt, in no air, and only the capsules hold the cloth back. */
const LIKE_JOLT = { fabric: SCENE_FABRIC, inertia: 1, maxDistance: null, backstop: null, canSleep: false };

function worldPositions(mesh) {
  const local = mesh.getVerticesData("position");
  const { m } = mesh.computeWorldMatrix(true);
  return local.map((_, i) => {
    const at = i - (i % 3);
    return local[at] * m[i % 3] + local[at + 1] * m[4 + (i % 3)] + local[at + 2] * m[8 + (i % 3)] + m[12 + (i % 3)];
  });
}

/** A crowd in the form that `measure` takes. It shows the first cape, and lists the time of each of the system's steps. */
function createCrowd(count, options, times = []) {
  const host = createHost();
  const crowd = new Crowd(host.scene, count, options);
  let time = 0;
  host.system.step(0);
  return {
    ...host,
    ...crowd.runners[0],
    step(seconds) {
      crowd.move((time += seconds));
      const start = cpuMs();
      host.system.step(seconds);
      times.push(cpuMs() - start);
    },
    positions: () => worldPositions(crowd.runners[0].cape),
    dispose: () => host.engine.dispose(),
  };
}

/** The first runner's pins and capsules as an engine-neutral scene. */
function recordRunner() {
  const { figure, cape, cloth, step, positions, dispose } = createCrowd(1, LIKE_JOLT);
  const { pinned, sheet } = cloth._attachment.cloth;
  const start = positions();
  const frames = Array.from({ length: FRAMES + 2 }, (_, frame) => {
    if (frame > 0) step(FRAME_TIME);
    const now = positions();
    const capsules = ClothCharacter.of(figure.root)._limbs(1);
    return {
      pins: [...pinned].flatMap((v) => [...now.subarray(3 * v, 3 * v + 3)]),
      capsules: capsules.flatMap(({ shape }) => [...shape]),
    };
  });
  const at = (name, time) => {
    const frame = Math.floor(time / FRAME_TIME + 1e-6);
    const share = time / FRAME_TIME - frame;
    return frames[frame][name].map((value, i) => value + share * (frames[frame + 1][name][i] - value));
  };
  const scene = {
    ...scenes.cape(),
    columns: 16,
    rows: 25,
    positions: start,
    indices: Uint32Array.from(cape.getIndices()),
    vertexMass: SCENE_FABRIC.density * sheet.spacing ** 2,
    pinned: [...pinned],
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
  const runs = [];
  const runJolt = (level) => (runs[level] ??= measure(jolt.create, scene, jolt.settingsAt(level, scene)));
  // The skin stretches the pinned collar by nearly 3%, so no solver gets under that.
  return ["auto"].map((substeps) => {
    const times = [];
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

function withinBudget(label, levelOfDetail, frameBudget) {
  const times = [];
  const { scene, system, camera, step, dispose } = createCrowd(COUNT, {}, times);
  Object.assign(system, { levelOfDetail, frameBudget });
  camera.position.set(0, 5, -24);
  camera.setTarget(Vector3.Zero());
  for (let frame = 0; frame < 360; frame++) {
    step(FRAME_TIME);
    scene.render();
  }
  const moving = system.cloths.filter((cloth) => !cloth.stats.asleep).length;
  dispose();
  const settled = times.slice(180);
  return {
    Setting: label,
    "Median ms": percentile(settled, 0.5),
    "95th percentile": percentile(settled, 0.95),
    Simulated: moving,
  };
}

/** Microseconds a frame for each of some cloths, seen and then unseen or asleep. */
function idleCost(label, populate, quieten) {
  const host = createHost();
  const { scene, system, camera } = host;
  const move = populate(scene);
  let time = 0;
  const cost = (levelOfDetail) => {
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

function curtains(scene) {
  const mesh = createMesh(scene, scenes.curtain32());
  const meshes = Array.from({ length: IDLE_COUNT }, (_, i) => (i ? mesh.clone() : mesh));
  for (const each of meshes) each.addBehavior(new ClothComponent({ pin: scenes.curtain32().pinned }));
}

function runners(scene) {
  const crowd = new Crowd(scene, IDLE_COUNT);
  return (time) => crowd.move(time);
}

function standing(scene) {
  for (const { figure } of new Crowd(scene, IDLE_COUNT).runners) figure.pose("idle", 0);
}

export default async function () {
  table(`${COUNT} runners against Jolt SIMD`, await againstJolt());
  table(`${COUNT} runners with default settings`, [
    withinBudget("All fully simulated", false, Infinity),
    withinBudget("Level of detail", true, Infinity),
    withinBudget("Level of detail, 4 ms budget", true, 4),
  ]);
  table("Idle cloth", [
    idleCost("32² curtain", curtains, "asleep"),
    idleCost("32² curtain", curtains, "unseen"),
    idleCost("Cape on a standing figure", standing, "asleep"),
    idleCost("Cape on a runner", runners, "unseen"),
  ]);
}
