// Random valid use of the whole plugin, checked in every frame.
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateDisc } from "@babylonjs/core/Meshes/Builders/discBuilder.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { CreateIcoSphere } from "@babylonjs/core/Meshes/Builders/icoSphereBuilder.js";
import { CreatePlane } from "@babylonjs/core/Meshes/Builders/planeBuilder.js";
import { CreateTorus } from "@babylonjs/core/Meshes/Builders/torusBuilder.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { MorphTarget } from "@babylonjs/core/Morph/morphTarget.js";
import { MorphTargetManager } from "@babylonjs/core/Morph/morphTargetManager.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import "@babylonjs/core/Materials/standardMaterial.js";
import { CLIPS, type ClipName, Figure } from "./figure/figure.js";
import {
  type ClothColliderOptions,
  ClothComponent,
  type ClothOptions,
  createCape,
  createFlag,
  createSkirt,
} from "../src/index.js";
import { heapBytesInUse, scratch } from "../src/kernels/heap.js";
import { FABRICS } from "../src/simulation/fabrics.js";
import { MODES } from "../src/simulation/settings.js";
import { createHost } from "./babylon.js";
import { type Dice, createDice } from "./dice.js";
import { randomForces } from "./soak-forces.js";

/** Simulated seconds in one scene. Each has its own seed, so a fault is replayed without those before it. */
export const ROUND = 10;

/** Without the working memory that all cloth shares, which keeps the size of the largest need. */
export const kernelBytes = () => -scratch(0).bytes + heapBytesInUse();

function randomMesh(scene: Scene, { pick, whole, between, chance }: Dice) {
  const mesh = pick([
    () => createFlag("flag", { width: between(0.2, 3), columns: whole(2, 16), rows: whole(2, 16) }, scene),
    () => CreateGround("ground", { width: between(0.3, 2), height: 1, subdivisions: whole(1, 14) }, scene),
    () => CreatePlane("plane", { sideOrientation: whole(0, 2) }, scene),
    () => CreateDisc("disc", { tessellation: whole(3, 40) }, scene),
    () =>
      CreateCylinder(
        "tube",
        { height: 1, subdivisions: whole(1, 8), tessellation: whole(3, 16), cap: whole(0, 3) },
        scene,
      ),
    () => CreateIcoSphere("ball", { radius: 0.4, subdivisions: whole(1, 3) }, scene),
    () => CreateBox("box", {}, scene),
  ])();
  if (chance(0.3)) {
    const shake = (value: number) => value + 0.01 * Math.sin(1000 * value);
    mesh.setVerticesData("position", Array.from(mesh.getVerticesData("position")!, shake));
  }
  if (chance(0.2)) mesh.setIndices([...mesh.getIndices()!, 0, 0, 1, ...mesh.getIndices()!.slice(0, 3)]);
  if (chance(0.15)) mesh.convertToFlatShadedMesh();
  if (chance(0.2)) {
    const target = new MorphTarget("larger", between(0, 1), scene);
    target.setPositions(Array.from(mesh.getVerticesData("position")!, (value) => 1.1 * value));
    (mesh.morphTargetManager = new MorphTargetManager(scene)).addTarget(target);
  }
  return mesh;
}

function randomSettings({ pick, whole, between, chance }: Dice): ClothOptions {
  const choices = {
    mode: () => pick([...MODES, "realtime", "realtime"]),
    fabric: () =>
      chance(0.7)
        ? pick(Object.keys(FABRICS))
        : { density: 10 ** between(-2, 0.5), bend: 10 ** between(-8, -2), drag: between(0, 3) },
    substeps: () => pick(["auto", "auto", whole(1, 12)]),
    maxStrain: () => pick([0.1, 0.01, 0.001]),
    thickness: () => pick([0, 0.005, 0.05]),
    friction: () => between(0, 2),
    selfCollision: () => chance(0.4),
    clothCollision: () => chance(0.4),
    inertia: () => pick([undefined, 0, 0.5, 1]),
    maxDistance: () => pick(["auto", null, 0.3]),
    closeUp: () => chance(0.3),
    pin: () => pick(["top", "top", "left", [0], null]),
  };
  return Object.fromEntries(
    Object.entries(choices).flatMap(([name, choose]) => (chance(0.3) ? [[name, choose()]] : [])),
  );
}

function randomCollider(scene: Scene, node: TransformNode, { pick, between, vector }: Dice) {
  return pick<() => ClothColliderOptions>([
    () => ({ shape: "sphere", radius: between(0.02, 0.6), node }),
    () => ({ shape: "capsule", from: vector(0.7), to: vector(0.7), radius: between(0.01, 0.3), node }),
    () => ({ shape: "cylinder", from: vector(0.7), to: vector(0.7), radius: between(0.05, 0.3), node }),
    () => ({ shape: "box", size: vector(0.5).addInPlaceFromFloats(0.51, 0.51, 0.51), node }),
    () => ({ shape: "plane", point: new Vector3(0, -1.5, 0) }),
    () => ({ shape: "mesh", mesh: Object.assign(CreateTorus("ring", { tessellation: 10 }, scene), { parent: node }) }),
  ])();
}

/** Plays one scene, and throws at the first fault. Returns how often a cloth blew up and had to be put back. */
export function soakRound(seed: number, log: (...words: unknown[]) => void = () => {}) {
  const dice = createDice(seed);
  const { pick, between, chance, vector } = dice;
  const { engine, scene, camera, system } = createHost();
  system.levelOfDetail = chance(0.5);
  scene.performancePriority = pick([0, 0, 1, 2]);
  Object.assign(engine.getCaps(), { instancedArrays: true, maxVertexAttribs: 16 });
  const cloths: ClothComponent[] = [];
  const movers: ((seconds: number) => void)[] = [];
  const disposables: { dispose(): void }[] = [];
  const simulations = new Set<{ recoveries: number }>();
  /** Cloth with a pin that stays behind in a teleport, which rightly tears it along at any speed. */
  const heldInPlace = new Set();
  const applyForces = randomForces(system, seed, log);
  let time = 0;
  const wander = <T extends TransformNode>(node: T) => {
    const [pace, reach, spin] = [between(0, 4), vector(1), vector(2)];
    movers.push((seconds) => {
      node.position.addInPlace(reach.scale(pace * Math.cos(pace * time) * seconds));
      node.rotation.addInPlace(spin.scale(pace > 3 ? seconds : 0));
    });
    return node;
  };
  const attach = (mesh: Mesh, options: ClothOptions) => {
    const settings = { ...options, ...randomSettings(dice) };
    const cloth = new ClothComponent(settings);
    log("  attach", mesh.name, mesh.getTotalVertices(), { ...settings, character: !!options.character });
    if (chance(0.2)) {
      // As React's strict mode does, while the scene loads.
      scene.addPendingData(mesh);
      mesh.addBehavior(cloth);
      cloth.dispose();
      mesh.addBehavior(cloth);
      scene.removePendingData(mesh);
    } else mesh.addBehavior(cloth, true);
    cloths.push(cloth);
    disposables.push(cloth, mesh);
  };
  const live = () => pick(cloths.filter((cloth) => cloth.attachedNode));
  const withMesh = (use: (mesh: Mesh) => unknown) => () => {
    const mesh = live()?.attachedNode;
    if (mesh instanceof Mesh) use(mesh);
  };
  const actions: Record<string, () => void> = {
    hang() {
      const mesh = randomMesh(scene, dice);
      mesh.position = vector(1);
      mesh.scaling.set(pick([1, 1, -1, 2]), pick([1, 0.5]), 1);
      attach(chance(0.5) ? wander(mesh) : mesh, { pin: "top" });
    },
    dress() {
      const figure = new Figure(scene);
      const character = figure.root;
      attach(pick([createCape, createSkirt])("garment", { character, columns: 11, rows: 9 }, scene), {
        pin: "top",
        character,
      });
      const clip = pick(Object.keys(CLIPS) as ClipName[]);
      movers.push(() => figure.pose(clip, time));
      disposables.push(wander(character));
    },
    obstruct() {
      const node = wander(new TransformNode("obstacle", scene));
      disposables.push(node, system.addCollider(randomCollider(scene, node, dice)));
    },
    configure() {
      const settings = randomSettings(dice);
      log("  ", settings);
      live()?.configure(settings);
    },
    swap: () => live()?.configure({ mode: pick(MODES) }),
    teleport: () => live()?.attachedNode!.position.addInPlace(vector(pick([1, 100, 10000]))),
    rescale: () => live()?.attachedNode!.scaling.setAll(pick([0.5, 1, 2])),
    reset: () => live()?.reset(),
    grab() {
      const cloth = live();
      const pin = cloth?.addPin([1]);
      if (!pin) return;
      disposables.push({ dispose: pin.release });
      if (chance(0.5)) return;
      pin.moveTo(cloth.attachedNode!.getAbsolutePosition().add(vector(1)));
      heldInPlace.add(cloth);
    },
    ornament: () => live()?.configure({ ornaments: [{ vertices: [0, 1, 2], mass: between(0, 0.2) }] }),
    blow: () => system.wind.copyFrom(vector(pick([0, 3, 30]))),
    look: () => camera.position.copyFrom(vector(pick([2, 10, 200]))),
    instance: withMesh((mesh) => {
      if (mesh.hasThinInstances || (!mesh.hasInstances && chance(0.5)))
        mesh.thinInstanceAdd(Matrix.Translation(between(-5, 5), 0, 0));
      else mesh.createInstance("instance").position = vector(5);
    }),
    paint: withMesh((mesh) => mesh.setVerticesData("color", new Float32Array(4 * mesh.getTotalVertices()).fill(1))),
    shelve: withMesh((mesh) => {
      if (scene.meshes.includes(mesh)) scene.removeMesh(mesh);
      else scene.addMesh(mesh);
    }),
    clone: withMesh((mesh) => system.cloths.length < 3 && disposables.push(mesh.clone("clone"))),
    refreshBounds: withMesh((mesh) => mesh.refreshBoundingInfo({ applySkeleton: true, applyMorph: true })),
    freeze: () => scene.freezeMaterials(),
    blur: () => (scene.needsPreviousWorldMatrices = chance(0.7)),
    restoreContext: () => scene._rebuildGeometries(),
    dispose: () => pick(disposables)?.dispose(),
  };

  try {
    while (time < ROUND) {
      if (time === 0 || chance(0.05)) {
        const name = pick(
          system.cloths.length === 0 ? ["hang", "dress"] : Object.keys(actions).slice(system.cloths.length < 3 ? 0 : 2),
        );
        log(time.toFixed(2), name);
        actions[name]();
      }
      const seconds = chance(0.002) ? 2 : pick([1 / 60, 1 / 60, 1 / 60, 1 / 144, 1 / 30, 0, between(0, 0.05)]);
      time += Math.min(seconds, 0.1) || 1e-9;
      for (const move of movers) move(seconds);
      // Forces keep cloth awake, so half of the rounds go without.
      if (seed % 2 === 0) applyForces(seconds, time);
      system.step(seconds);
      if (system.levelOfDetail) scene.render();
      for (const cloth of new Set([...cloths, ...system.cloths]))
        check(cloth, heldInPlace.has(cloth) ? Infinity : 2000);
      for (const cloth of system._loop.runner.world.cloths) simulations.add(cloth);
    }
  } catch (cause) {
    throw new Error(`Soak round ${seed} failed at ${time.toFixed(2)} s: ${(cause as Error).message}`, { cause });
  } finally {
    if (chance(0.5))
      while (disposables.length > 0) disposables.splice(Math.floor(between(0, disposables.length)), 1)[0].dispose();
    engine.dispose();
  }
  return [...simulations].reduce((sum, cloth) => sum + cloth.recoveries, 0);
}

function check({ error, attachedNode: mesh, _attachment: attachment }: ClothComponent, topSpeed: number) {
  if (error) throw error;
  if (!(mesh instanceof Mesh) || !attachment) return;
  for (const kind of ["position", "normal"]) {
    if (!mesh.getVerticesData(kind)!.every(Number.isFinite))
      throw new Error(`"${mesh.name}" has a ${kind} that is not finite.`);
  }
  const box = attachment.cloth.bounds.f32;
  if (box[8] > topSpeed) throw new Error(`"${mesh.name}" moves at ${box[8]} m/s in ${attachment.cloth.settings.mode}.`);
}
