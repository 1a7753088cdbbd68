import { ArcRotateCamera } from "@babylonjs/core/Cameras/arcRotateCamera.js";
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { ShadowGenerator } from "@babylonjs/core/Lights/Shadows/shadowGenerator.js";
import "@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { CreateDisc } from "@babylonjs/core/Meshes/Builders/discBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";
import { ClothSystem } from "../src/index.js";

/** A scene of the gallery: the default export of a file in `gallery/`. */
export interface SceneDefinition {
  title: string;
  /** One sentence on what it shows. */
  description: string;
  /** Its place in the gallery, lowest first. */
  order: number;
  create(stage: Stage): void | Promise<void>;
}

const SKY = "#cfdcea";

/** A lit, shadowed floor with a camera. It also works under NullEngine. */
export class Stage {
  readonly scene: Scene;
  readonly system: ClothSystem;
  readonly camera: ArcRotateCamera;
  readonly shadows: ShadowGenerator;
  readonly floor: AbstractMesh;
  /** Seconds that the scene has run. */
  time = 0;
  private readonly updates = new Set<(seconds: number, time: number) => void>();

  constructor(engine: AbstractEngine) {
    const scene = (this.scene = new Scene(engine));
    this.system = ClothSystem.of(scene);
    this.system.autoStep = false;
    scene.physicsEnabled = scene.animationsEnabled = false;
    scene.clearColor = Color3.FromHexString(SKY).toColor4();
    scene.fogMode = Scene.FOGMODE_LINEAR;
    scene.fogColor = Color3.FromHexString(SKY);
    scene.fogStart = 14;
    scene.fogEnd = 55;

    this.camera = new ArcRotateCamera("camera", 0, 0, 1, Vector3.Zero(), scene);
    this.camera.minZ = 0.05;
    this.camera.maxZ = 200;
    this.camera.wheelDeltaPercentage = 0.01;
    this.camera.lowerRadiusLimit = 0.3;
    this.camera.upperBetaLimit = 1.65;
    this.look([0, 1, 0], 4);

    const sky = new HemisphericLight("sky", new Vector3(-0.2, 1, -0.3), scene);
    sky.diffuse = new Color3(0.7, 0.73, 0.8);
    sky.groundColor = new Color3(0.5, 0.46, 0.43);
    sky.specular = Color3.Black();
    const sun = new DirectionalLight("sun", new Vector3(0.55, -0.7, 0.5), scene);
    sun.position = sun.direction.scale(-20);
    sun.diffuse = new Color3(0.66, 0.61, 0.51);
    sun.shadowMinZ = 1;
    sun.shadowMaxZ = 45;
    this.shadows = new ShadowGenerator(1024, sun);
    this.shadows.usePercentageCloserFiltering = true;
    this.shadows.filteringQuality = ShadowGenerator.QUALITY_HIGH;
    this.shadows.darkness = 0.15;
    this.shadows.bias = 0.0006;
    this.shadows.normalBias = 0.01;

    this.floor = CreateDisc("floor", { radius: 60, tessellation: 48 }, scene);
    this.floor.rotation.x = Math.PI / 2;
    this.floor.material = this.material("#a9a99f");
    this.floor.receiveShadows = true;
    this.floor.isPickable = false;
  }

  /** Aims the camera from `turn` degrees round (0 looks along +z) and `rise` degrees up. */
  look(target: [number, number, number], distance: number, turn = 20, rise = 12): void {
    this.camera.target = Vector3.FromArray(target);
    this.camera.radius = distance;
    this.camera.alpha = ((turn - 90) * Math.PI) / 180;
    this.camera.beta = ((90 - rise) * Math.PI) / 180;
  }

  /** A matt material that is lit on both sides. */
  material(colour: string, gloss = 0.04): StandardMaterial {
    const material = new StandardMaterial(colour, this.scene);
    material.diffuseColor = Color3.FromHexString(colour);
    material.specularColor = new Color3(gloss, gloss, gloss);
    material.specularPower = 16 + 80 * gloss;
    material.backFaceCulling = false;
    material.twoSidedLighting = true;
    return material;
  }

  /** Makes a mesh cast and take shadows, and colours it if asked. */
  show<T extends AbstractMesh>(mesh: T, colour?: string, gloss?: number): T {
    if (colour) mesh.material = this.material(colour, gloss);
    if (!mesh.isAnInstance) mesh.receiveShadows = true;
    this.shadows.addShadowCaster(mesh, false);
    return mesh;
  }

  /** Runs before each step. Scenes move things here, so that they pause and slow down with the cloth. Returns the undoing. */
  onUpdate(update: (seconds: number, time: number) => void): () => void {
    this.updates.add(update);
    return () => void this.updates.delete(update);
  }

  /** Advances the scene's updates, animations, physics and cloth. Rendering alone moves nothing. */
  advance(seconds: number): void {
    const { scene } = this;
    this.time += seconds;
    for (const update of this.updates) update(seconds, this.time);
    scene.animationsEnabled = true;
    scene._animate?.(1000 * seconds);
    scene.animationsEnabled = false;
    scene.getPhysicsEngine?.()?._step(seconds);
    this.system.step(seconds);
  }
}
