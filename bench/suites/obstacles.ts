// What obstacles cost: many far ones, dense meshes, a crowd's capsules, and self collision.
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { PhysicsImpostor } from "@babylonjs/core/Physics/v1/physicsImpostor.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { Obstacle } from "../../src/collision/obstacle.js";
import { ClothComponent, type ClothOptions } from "../../src/index.js";
import { countIntersections } from "../../scenes/intersections.js";
import { enablePhysics } from "../../scenes/physics.js";
import { createBabylon, createHost, createMesh } from "../../scenes/babylon.js";
import { arrange, foldedSheet, ribbon } from "../../scenes/layers.js";
import { runOurs } from "../ours.js";
import { FRAME_TIME, type SheetScene, grid, range } from "../../scenes/grid.js";
import { scenes } from "../../scenes/standard.js";
import { SCENE_FABRIC } from "../../scenes/standard.js";
import { createSimulation } from "../../scenes/simulation.js";
import { median, percent, table, timeTogether } from "../tools.js";
import { separation } from "../../scenes/drapes.js";

function clothIn(description: SheetScene, options?: ClothOptions) {
  const host = createHost();
  const { pinned, friction } = description;
  const pin = pinned.length > 0 ? pinned : null;
  createMesh(host.scene, description).addBehavior(new ClothComponent({ pin, friction, canSleep: false, ...options }));
  return { ...host, step: () => host.system.step(FRAME_TIME) };
}

/** Both runs of a pair have the bodies, so that the engine leaves both with the same cold caches. */
async function distantBodies() {
  const rows = [];
  for (const [engine, mass] of [
    ["havok", 0],
    ["havok", 1],
    ["ammo", 0],
  ] as const) {
    const runs = [];
    for (const usePhysics of [false, true]) {
      const run = clothIn(scenes.curtain32());
      await enablePhysics(run, engine);
      const physics = run.scene.getPhysicsEngine()!;
      physics.setGravity(run.system.gravity.scale(0));
      run.system.usePhysics = usePhysics;
      run.system.wind.set(3, 0, 3);
      for (let i = 0; i < 1000; i++) {
        const mesh = CreateBox("body", {}, run.scene);
        const distance = 20 + 0.08 * i;
        mesh.position.set(distance * Math.cos(i), 0, distance * Math.sin(i));
        if (engine === "ammo") new PhysicsImpostor(mesh, PhysicsImpostor.BoxImpostor, { mass }, run.scene);
        else
          new PhysicsAggregate(mesh, PhysicsShapeType.BOX, { mass }, run.scene).body.setLinearVelocity(
            mesh.position.scale(0.01 * mass),
          );
      }
      runs.push({ ...run, before: () => physics._step(FRAME_TIME) });
    }
    const [without, among] = timeTogether(runs, 400).map((times) => median(times.slice(200)));
    const bodies = `${engine}, ${mass ? "moving" : "static"}`;
    rows.push({ bodies, "ms, usePhysics off": without, "ms, on": among, added: percent(among / without - 1) });
    for (const run of runs) run.engine.dispose();
  }
  table("1,000 bodies 20 to 100 m from a 32² curtain", rows);
}

function denseMeshes() {
  const runs = [0, 14, 157].map((segments) => {
    const run = clothIn(scenes.drape(), { fabric: SCENE_FABRIC });
    const mesh = segments && CreateSphere("ball", { diameter: 0.5, segments }, run.scene);
    run.system.addCollider(mesh ? { shape: "mesh", mesh } : { shape: "sphere", radius: 0.25 });
    return { ...run, obstacle: mesh ? `${mesh.getTotalIndices() / 3} triangles` : "sphere" };
  });
  const times = timeTogether(runs, 180);
  const landing = times.map((all) => median(all.slice(10, 60)));
  table(
    "A 64² sheet dropped on a ball",
    runs.map(({ obstacle }, i) => ({
      obstacle,
      "first frame, ms": times[i][0],
      "ms while landing": landing[i],
      "× the coarse mesh": landing[i] / landing[1],
      "ms over 3 s": median(times[i]),
      "× the coarse mesh ": median(times[i]) / median(times[1]),
    })),
  );
  for (const run of runs) run.engine.dispose();
}

/** A 400-particle cape in the wind, on a swaying figure of 16 capsules. */
function capsules() {
  const cape = grid(16, 25, (u, v) => [0.6 * (u - 0.5), 1.5 - 0.96 * v, -0.17], range(16));
  const limbs = [
    [0.26, 1.28, 0.12, 0.05],
    [0.28, 1, 0.11, 0.04],
    [0.29, 0.8, 0.03, 0.04],
    [0.1, 0.68, 0.17, 0.08],
    [0.1, 0.28, 0.17, 0.055],
    [0.1, 0.05, 0.01, 0.05],
  ];
  const trunk = [
    [0, 1.68, 0.03, 0.1],
    [0, 1.33, 0.07, 0.15],
    [0, 1.12, 0.05, 0.13],
    [0, 0.95, 0.02, 0.15],
  ];
  const parts = [...trunk, ...limbs, ...limbs.map(([x, ...rest]) => [-x, ...rest])];
  const runs = [[], parts].map((body) => {
    const { world, dispose } = createSimulation(cape, { fabric: "cotton" });
    const obstacles = body.map(
      ([, , halfLength, radius]) => new Obstacle({ kind: "capsule", halfLength, radius, topRadius: radius }),
    );
    const before = (frame: number) =>
      body.forEach(([x, y], i) => obstacles[i].pose.set([x, y, 0.3 * (1.5 - y) * Math.sign(x) * Math.sin(frame / 10)]));
    before(0);
    for (const obstacle of obstacles) world.obstacles.add(obstacle);
    world.weather.wind.set([1, 0, 1]);
    return { before, step: () => world.step(FRAME_TIME), dispose };
  });
  const [alone, worn] = timeTogether(runs, 1500).map((times) => median(times.slice(500)));
  table("A 400-particle cape, simulation only", [
    { "ms alone": alone, "ms on 16 moving capsules": worn, "ms for 100": 100 * worn },
  ]);
  for (const run of runs) run.dispose();
}

function contactScenes() {
  const rows = (
    [
      ["cape", "auto"],
      ["cape", 16],
      ["cape", 32],
      ["drape", "auto"],
      ["drape", 16],
    ] as const
  ).map(([scene, substeps]) => {
    const { frameMs, maxStrain, penetration } = runOurs(scene, { substeps });
    return {
      scene,
      substeps,
      ms: frameMs,
      "worst strain": percent(maxStrain.worst),
      "deepest vertex, mm": 1000 * penetration!,
    };
  });
  table("Strain in contact", rows);
}

function selfCollision() {
  const runs = [false, true].map((selfCollision) => {
    const run = createBabylon(scenes.drape(), { selfCollision });
    return { ...run, step: () => run.step(FRAME_TIME) };
  });
  const [off, on] = timeTogether(runs, 180);
  const row = (phase: string, measured: typeof median) => ({
    phase,
    "ms, off": measured(off),
    "ms, on": measured(on),
    times: measured(on) / measured(off),
  });
  table("Self collision on the 64² drape", [
    row("median of 3 s", median),
    row("mean of 3 s", (times) => times.reduce((sum, time) => sum + time) / times.length),
    row("median while folds form", (times) => median(times.slice(20, 80))),
  ]);
  for (const run of runs) run.dispose();
}

function heaps() {
  const rows = (
    [
      ["2 m ribbon", ribbon(), 0.005],
      ["2 m ribbon", ribbon(), 0.03],
      ["sheet folded over a ball", foldedSheet(), 0.005],
      ["sheet folded over a ball", foldedSheet(), 0.05],
    ] as const
  ).map(([name, scene, thickness]) => {
    const run = arrange(createSimulation(scene, { fabric: "cotton", selfCollision: true, thickness }), scene);
    const [times] = timeTogether([{ step: () => run.step(FRAME_TIME) }], 360);
    const before = run.positions().slice();
    run.step(FRAME_TIME);
    const after = run.positions();
    const fastest = separation(before, after).longest / FRAME_TIME;
    const row = {
      scene: name,
      "edge, mm": 1000 * run.cloth.sheet.spacing,
      "thickness, mm": 1000 * thickness,
      ms: median(times),
      "cut triangles": countIntersections(after, scene.indices),
      "top speed, mm/s": 1000 * fastest,
      "worst strain": percent(run.cloth.stats.maxStrain),
    };
    run.dispose();
    return row;
  });
  table("Heaps after 6 s, kept awake", rows);
}

export default async function obstacles() {
  contactScenes();
  capsules();
  denseMeshes();
  selfCollision();
  heaps();
  await distantBodies();
}
