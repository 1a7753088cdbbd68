// Jolt soft bodies (XPBD). One Jolt "iteration" is a substep with a single constraint pass;
// collision planes are found once per `steps`.
import { type Capsule, GRAVITY, colliderPose } from "../../scenes/grid.js";
import type JoltTypes from "jolt-physics";
import type { StandardScene } from "../../scenes/standard.js";

// Only the multithread build ships with SIMD; it is run here with no worker threads.
const BUILDS = { simd: "jolt-physics/wasm-multithread", scalar: "jolt-physics/wasm" };
const CLOTH_LAYER = 0,
  COLLIDER_LAYER = 1;

type JoltModule = typeof JoltTypes;
type Own = <T>(object: T) => T;

export interface Settings {
  steps: number;
  iterations: number;
  bend: "None" | "Distance" | "Dihedral";
  bendCompliance: number;
  shearCompliance: number;
  tethers: "None" | "EuclideanDistance" | "GeodesicDistance";
}

const DEFAULTS: Settings = {
  steps: 1,
  iterations: 5,
  bend: "Distance",
  bendCompliance: 1,
  shearCompliance: 0.1, // Jolt's default of 0 is unstable in these scenes
  tethers: "EuclideanDistance",
};

export async function load(build: keyof typeof BUILDS) {
  const Jolt: JoltModule = await (await import(BUILDS[build])).default();
  return (scene: StandardScene, settings?: Partial<Settings>) => create(Jolt, scene, { ...DEFAULTS, ...settings });
}

function createWorld(Jolt: JoltModule) {
  const pairs = new Jolt.ObjectLayerPairFilterTable(2);
  pairs.EnableCollision(CLOTH_LAYER, COLLIDER_LAYER);
  const broadPhase = new Jolt.BroadPhaseLayerInterfaceTable(2, 1);
  const onlyLayer = new Jolt.BroadPhaseLayer(0);
  for (const layer of [CLOTH_LAYER, COLLIDER_LAYER]) broadPhase.MapObjectToBroadPhaseLayer(layer, onlyLayer);

  const options = new Jolt.JoltSettings();
  options.mMaxWorkerThreads = 0;
  options.mMaxBodies = options.mMaxBodyPairs = options.mMaxContactConstraints = 64;
  options.mObjectLayerPairFilter = pairs;
  options.mBroadPhaseLayerInterface = broadPhase;
  options.mObjectVsBroadPhaseLayerFilter = new Jolt.ObjectVsBroadPhaseLayerFilterTable(broadPhase, 1, pairs, 2);
  const world = new Jolt.JoltInterface(options);
  Jolt.destroy(options);
  Jolt.destroy(onlyLayer);
  return world;
}

function createMesh(Jolt: JoltModule, scene: StandardScene, settings: Settings, own: Own) {
  const mesh = new Jolt.SoftBodySharedSettings();
  const pinned = new Set(scene.pinned);
  const vertex = own(new Jolt.SoftBodySharedSettingsVertex());
  const point = vertex.mPosition;
  const vertices = mesh.mVertices;
  for (let v = 0; v < scene.positions.length / 3; v++) {
    [point.x, point.y, point.z] = scene.positions.subarray(3 * v, 3 * v + 3);
    vertex.mInvMass = pinned.has(v) ? 0 : 1 / scene.vertexMass;
    vertices.push_back(vertex);
  }
  const face = own(new Jolt.SoftBodySharedSettingsFace(0, 1, 2, 0));
  for (let i = 0; i < scene.indices.length; i += 3) {
    for (let corner = 0; corner < 3; corner++) face.set_mVertex(corner, scene.indices[i + corner]);
    mesh.AddFace(face);
  }
  const fabric = own(new Jolt.SoftBodySharedSettingsVertexAttributes());
  fabric.mCompliance = 0;
  fabric.mShearCompliance = settings.shearCompliance;
  fabric.mBendCompliance = settings.bendCompliance;
  fabric.mLRAType = Jolt[`SoftBodySharedSettings_ELRAType_${pinned.size ? settings.tethers : "None"}`];
  mesh.CreateConstraints(fabric, 1, Jolt[`SoftBodySharedSettings_EBendType_${settings.bend}`]);
  mesh.Optimize();
  return mesh;
}

function create(Jolt: JoltModule, scene: StandardScene, settings: Settings) {
  const owned: unknown[] = [];
  const own: Own = (object) => (owned.push(object), object);
  const world = createWorld(Jolt);
  const system = world.GetPhysicsSystem();
  const bodies = system.GetBodyInterface();
  system.SetGravity(own(new Jolt.Vec3(0, -GRAVITY, 0)));
  const position = own(new Jolt.RVec3(0, 0, 0));
  const rotation = own(new Jolt.Quat(0, 0, 0, 1));

  const options = own(
    new Jolt.SoftBodyCreationSettings(createMesh(Jolt, scene, settings, own), position, rotation, CLOTH_LAYER),
  );
  options.mNumIterations = settings.iterations;
  options.mAllowSleeping = false;
  options.mFriction = scene.friction;
  options.mVertexRadius = scene.thickness;
  const cloth = bodies.CreateSoftBody(options);
  bodies.AddBody(cloth.GetID(), Jolt.EActivation_Activate);

  function loadPose(collider: Capsule) {
    const pose = colliderPose(collider);
    position.Set(...(pose.centre as [number, number, number]));
    rotation.Set(...(pose.rotation as [number, number, number, number]));
    return pose;
  }

  const colliders = (scene.collidersAt?.(0) ?? []).map((collider) => {
    const { halfLength } = loadPose(collider);
    const shape = halfLength
      ? new Jolt.CapsuleShape(halfLength, collider.radius)
      : new Jolt.SphereShape(collider.radius);
    const bodyOptions = own(
      new Jolt.BodyCreationSettings(shape, position, rotation, Jolt.EMotionType_Kinematic, COLLIDER_LAYER),
    );
    bodyOptions.mFriction = scene.friction;
    bodyOptions.mAllowSleeping = false;
    const body = bodies.CreateBody(bodyOptions);
    bodies.AddBody(body.GetID(), Jolt.EActivation_Activate);
    return body;
  });

  // Vertices are read and written straight in the wasm heap. They are relative to the body's position.
  const motion = Jolt.castObject(cloth.GetMotionProperties(), Jolt.SoftBodyMotionProperties);
  const firstVertex = Jolt.getPointer(motion.GetVertex(0));
  const stride = (Jolt.getPointer(motion.GetVertex(1)) - firstVertex) / 4;
  const positionBase = (firstVertex + Jolt.SoftBodyVertexTraits.prototype.mPositionOffset) / 4;
  const velocityBase = (firstVertex + Jolt.SoftBodyVertexTraits.prototype.mVelocityOffset) / 4;
  const output = new Float32Array(scene.positions.length);
  let time = 0;

  function origin() {
    const p = cloth.GetPosition();
    return [p.GetX(), p.GetY(), p.GetZ()];
  }

  function drivePins(targets: number[], dt: number) {
    const heap = Jolt.HEAPF32,
      offset = origin();
    scene.pinned.forEach((v, k) => {
      for (let c = 0; c < 3; c++) {
        heap[velocityBase + v * stride + c] =
          (targets[3 * k + c] - offset[c] - heap[positionBase + v * stride + c]) / dt;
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
          colliders[i].MoveKinematic(position, rotation, dt);
        });
        world.Step(dt, 1);
      }
    },
    positions() {
      const heap = Jolt.HEAPF32,
        [x, y, z] = origin();
      for (let i = 0, at = positionBase; i < output.length; i += 3, at += stride) {
        output[i] = heap[at] + x;
        output[i + 1] = heap[at + 1] + y;
        output[i + 2] = heap[at + 2] + z;
      }
      return output;
    },
    dispose() {
      for (const body of [cloth, ...colliders]) {
        bodies.RemoveBody(body.GetID());
        bodies.DestroyBody(body.GetID());
      }
      for (const object of [...owned, world]) Jolt.destroy(object);
    },
  };
}
