// Bullet soft bodies (PBD) through the wasm build of ammo.js.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { type Capsule, GRAVITY, WARP_AND_WEFT, colliderPose, gridPairs } from "../../scenes/grid.js";
import type AmmoTypes from "ammojs-typed/wasm";
import type { StandardScene } from "../../scenes/standard.js";

const require = createRequire(import.meta.url);
const KINEMATIC_OBJECT = 2,
  NEVER_SLEEP = 4;

const DEFAULTS = {
  steps: 1,
  iterations: 4,
  shearStiffness: 0.1, // one diagonal per cell; 0 leaves the links out
  bendStiffness: 0, // links that skip a vertex; 0 leaves them out
  unitsPerMetre: 10, // Bullet samples colliders on a fixed 0.25-unit grid, so a larger world collides more exactly
};

export type Settings = typeof DEFAULTS;
type AmmoModule = typeof AmmoTypes & { getPointer(object: unknown): number };
type Scaled = (point: Iterable<number>) => AmmoTypes.btVector3;

export async function load() {
  const wasmBinary = readFileSync(require.resolve("ammojs-typed/ammo.wasm.wasm"));
  const Ammo = await require("ammojs-typed/wasm").call({}, { wasmBinary });
  return (scene: StandardScene, settings?: Partial<Settings>) => create(Ammo, scene, { ...DEFAULTS, ...settings });
}

function createCloth(
  Ammo: AmmoModule,
  scene: StandardScene,
  settings: Settings,
  worldInfo: AmmoTypes.btSoftBodyWorldInfo,
  scaled: Scaled,
) {
  const pinned = new Set(scene.pinned);
  const mass = (v: number) => (pinned.has(v) ? 0 : scene.vertexMass);
  const point = (v: number) => scaled(scene.positions.subarray(3 * v, 3 * v + 3));
  const cloth = new Ammo.btSoftBody(worldInfo, 1, point(0), [mass(0)]);
  cloth.getCollisionShape().setMargin(scene.thickness * settings.unitsPerMetre);
  for (let v = 1; v < scene.positions.length / 3; v++) cloth.appendNode(point(v), mass(v));

  // Warp and weft go last, so that each pass ends by satisfying the edges that are measured.
  const linkGroups: [offsets: number[][], stiffness: number][] = [
    [
      [
        [2, 0],
        [0, 2],
      ],
      settings.bendStiffness,
    ],
    [[[-1, 1]], settings.shearStiffness],
    [WARP_AND_WEFT, 1],
  ];
  for (const [offsets, stiffness] of linkGroups) {
    if (stiffness === 0) continue;
    const material = cloth.appendMaterial();
    material.set_m_kLST(stiffness);
    const pairs = gridPairs(scene, offsets);
    for (let i = 0; i < pairs.length; i += 2) cloth.appendLink(pairs[i], pairs[i + 1], material, false);
  }
  const faceMaterial = cloth.get_m_materials().at(0);
  for (let i = 0; i < scene.indices.length; i += 3)
    cloth.appendFace(scene.indices[i], scene.indices[i + 1], scene.indices[i + 2], faceMaterial);

  const config = cloth.get_m_cfg();
  config.set_piterations(settings.iterations);
  config.set_kDF(scene.friction);
  config.set_kKHR(1); // full-strength contacts with kinematic bodies
  cloth.setActivationState(NEVER_SLEEP);
  return cloth;
}

function create(Ammo: AmmoModule, scene: StandardScene, settings: Settings) {
  const scale = settings.unitsPerMetre;
  const owned: unknown[] = [];
  const own = <T>(object: T) => (owned.push(object), object);
  const vector = own(new Ammo.btVector3());
  const rotation = own(new Ammo.btQuaternion(0, 0, 0, 1));
  const transform = own(new Ammo.btTransform());
  const scaled: Scaled = ([x, y, z]) => (vector.setValue(x * scale, y * scale, z * scale), vector);

  const configuration = own(new Ammo.btSoftBodyRigidBodyCollisionConfiguration());
  const world = own(
    new Ammo.btSoftRigidDynamicsWorld(
      own(new Ammo.btCollisionDispatcher(configuration)),
      own(new Ammo.btDbvtBroadphase()),
      own(new Ammo.btSequentialImpulseConstraintSolver()),
      configuration,
      own(new Ammo.btDefaultSoftBodySolver()),
    ),
  );
  world.getWorldInfo().set_m_gravity(scaled([0, -GRAVITY, 0]));

  const cloth = own(createCloth(Ammo, scene, settings, world.getWorldInfo(), scaled));
  world.addSoftBody(cloth, 1, -1);

  function loadPose(collider: Capsule) {
    const pose = colliderPose(collider);
    rotation.setValue(...(pose.rotation as [number, number, number, number]));
    transform.setRotation(rotation);
    transform.setOrigin(scaled(pose.centre));
    return pose;
  }

  const colliders = (scene.collidersAt?.(0) ?? []).map((collider) => {
    const { halfLength } = loadPose(collider);
    const radius = collider.radius * scale;
    const shape = own(
      halfLength ? new Ammo.btCapsuleShape(radius, 2 * halfLength * scale) : new Ammo.btSphereShape(radius),
    );
    const motionState = own(new Ammo.btDefaultMotionState(transform));
    const body = own(
      new Ammo.btRigidBody(own(new Ammo.btRigidBodyConstructionInfo(0, motionState, shape, scaled([0, 0, 0])))),
    );
    body.setCollisionFlags(KINEMATIC_OBJECT);
    body.setActivationState(NEVER_SLEEP);
    body.setFriction(1); // multiplied by the cloth's
    world.addRigidBody(body);
    return { body, motionState };
  });

  // Nodes are read and written straight in the wasm heap.
  const nodes = cloth.get_m_nodes();
  const positionBase = Ammo.getPointer(nodes.at(0).get_m_x()) / 4;
  const velocityBase = Ammo.getPointer(nodes.at(0).get_m_v()) / 4;
  const stride = Ammo.getPointer(nodes.at(1).get_m_x()) / 4 - positionBase;
  const output = new Float32Array(scene.positions.length);
  let time = 0;

  function drivePins(targets: number[], dt: number) {
    const heap = Ammo.HEAPF32;
    scene.pinned.forEach((v, k) => {
      for (let c = 0; c < 3; c++) {
        heap[velocityBase + v * stride + c] = (targets[3 * k + c] * scale - heap[positionBase + v * stride + c]) / dt;
      }
    });
  }

  return {
    step(frameTime: number) {
      const dt = frameTime / settings.steps;
      for (let s = 0; s < settings.steps; s++) {
        time += dt;
        if (scene.pinsAt) drivePins(scene.pinsAt(time), dt);
        scene.collidersAt?.(time).forEach((collider, i) => {
          loadPose(collider);
          colliders[i].motionState.setWorldTransform(transform);
        });
        world.stepSimulation(dt, 0);
      }
    },
    positions() {
      const heap = Ammo.HEAPF32;
      for (let i = 0, at = positionBase; i < output.length; i += 3, at += stride) {
        output[i] = heap[at] / scale;
        output[i + 1] = heap[at + 1] / scale;
        output[i + 2] = heap[at + 2] / scale;
      }
      return output;
    },
    dispose() {
      world.removeSoftBody(cloth);
      for (const { body } of colliders) world.removeRigidBody(body);
      for (const object of owned.reverse()) Ammo.destroy(object);
    },
  };
}
