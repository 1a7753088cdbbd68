import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { DrapeResult } from "../drape/options.js";
import { type Features, features as table } from "../simulation/features.js";
import type { BakeOptions, BakeResult } from "./authoring/bake/options.js";
import type { DrapeOptions } from "./options/drape.js";
import type { CharacterBinding } from "./read/character-binding.js";
import type { ForceReader } from "./read/forces.js";
import type { GarmentFeatures } from "./read/mesh-source.js";
import type { PhysicsFeatures } from "./read/obstacles/scene-obstacles.js";
import type { checkVertexValues } from "./read/vertex-values.js";
import type { SceneWinds } from "./read/winds.js";
import type { Scheduler } from "./schedule/scheduler.js";
import type { WorkerPool } from "./schedule/worker-pool.js";
import type { OrnamentNodes } from "./write/ornament-nodes.js";

interface SceneFeatures extends Features, GarmentFeatures, PhysicsFeatures {
  CharacterBinding?: typeof CharacterBinding;
  checkVertexValues?: typeof checkVertexValues;
  ForceReader?: typeof ForceReader;
  SceneWinds?: typeof SceneWinds;
  OrnamentNodes?: typeof OrnamentNodes;
  Scheduler?: typeof Scheduler;
  WorkerPool?: typeof WorkerPool;
  trackMotion?(scene: Scene): void;
  /** Each of these is given a `ClothComponent`. */
  attachAsync?(component: object, node: TransformNode): Promise<void>;
  drape?(component: object, options?: DrapeOptions): Promise<DrapeResult>;
  bake?(component: object, options: BakeOptions): Promise<BakeResult>;
  /** Called once it is attached. The function that it returns is called on detaching. */
  attached?(component: object): () => void;
  /** The same for a `BoneClothComponent`. */
  boneClothAttached?(component: object): () => void;
}

/** The simulation's table of features, with the entries that need Babylon. */
export const features: SceneFeatures = table;
