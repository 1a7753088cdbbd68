import { Animation } from "@babylonjs/core/Animations/animation.js";
import { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { clothJoints } from "../../../src/babylon/read/body-surface.js";
import type { Gltf } from "../../../src/babylon/saving/gltf.js";
import type { Stage } from "../../../scenes/stage.js";
import { Driver } from "../character/driver.js";
import { type Garment, type GarmentKind, createGarmentMesh, fitGarment } from "../character/garments.js";
import { Player } from "../character/player.js";
import { type Clip, retarget } from "../character/retarget.js";
import type { Source } from "../studio.js";
import { meshesOf } from "../tools/picking.js";
import { fitStage } from "./fit-stage.js";
import type { Glb } from "./glb.js";
import { readClips, readModel } from "./read-model.js";

/** What the studio has added to a model, as plain data. A track names a node by its place in the file. */
export interface Additions {
  readonly garments: readonly Garment[];
  readonly clips: readonly Clip<number>[];
}

/** The names of a clip for each purpose, the likeliest first. */
const CLIP_NAMES = {
  run: [/^(run(ning)?|jog(ging)?)([ _]?(a|fwd|forward|loop))*$/i, /run|jog/i, /walk/i],
  idle: [/^idle([ _]?loop)?$/i, /idle|stand/i],
};
/** The names that exporters give a file's only clip. */
const UNNAMED = /^$|mixamo\.com|^animation ?\d*$|^take ?\d+$/i;
const SHOWN = 0x0fffffff;

/** The user's GLB, glTF, VRM or OBJ file, on a stage. */
export class Model {
  /** The file's meshes and clips, and then those that were added. */
  meshes: AbstractMesh[] = [];
  clips: AnimationGroup[] = [];
  /** Meshes that are only not drawn: cloth still meets them, as it will in the game. */
  hidden = new Set<AbstractMesh>();
  player = new Player();
  /** The root, and what moves it, if the model has a skeleton. */
  character: TransformNode | undefined = undefined;
  driver: Driver | undefined = undefined;
  /** In scene units. */
  height = 1;
  glb: Glb | undefined = undefined;
  private parsed: Gltf = {};
  private stage!: Stage;
  private own = { meshes: this.meshes, clips: this.clips };
  /** What was made of each addition. It is kept when the addition is undone, so that a redo brings the same one back. */
  private made = new Map<Garment | Clip<number>, Mesh | AnimationGroup>();
  /** Whether each material culls its back faces in the file. */
  private culls = new Map<PBRMaterial, boolean>();

  /** `files` starts with the model, and goes on with a glTF file's buffers and images. */
  constructor(
    readonly files: readonly File[],
    public additions: Additions = { garments: [], clips: [] },
  ) {}

  /** VRM 0 faces −z, and all else +z. */
  private get facing(): number {
    return this.glb?.json.extensionsUsed?.includes("VRM") ? -1 : 1;
  }

  /** The nodes that skin it, parents first. */
  get joints(): TransformNode[] {
    const bones = this.stage.scene.skeletons.flatMap((skeleton) => skeleton.bones);
    const skinning = new Set<unknown>(bones.map((bone) => bone.getTransformNode()));
    return this.character?.getDescendants(false, (node): node is TransformNode => skinning.has(node)) ?? [];
  }

  asSource(id: string): Source {
    const title = this.files[0].name;
    const description = "Your model. It and your edits stay in this browser.";
    return {
      id,
      name: title.replace(/\.\w+$/, ""),
      title,
      description,
      model: this,
      create: (stage) => this.load(stage),
    };
  }

  /** The same model, for another stage. */
  copy(additions = this.additions): Model {
    return new Model(this.files, additions);
  }

  findClip(purpose: keyof typeof CLIP_NAMES): AnimationGroup | undefined {
    return CLIP_NAMES[purpose].flatMap((pattern) => this.clips.filter(({ name }) => pattern.test(name)))[0];
  }

  /** Whether a mesh is one of several primitives of a glTF node. */
  isPrimitive(mesh: AbstractMesh): boolean {
    return Boolean(this.glb) && this.own.meshes.includes(mesh) && this.indexOf(mesh) < 0;
  }

  /** A node's place in the file, or −1. */
  indexOf(node: Node | null): number {
    return this.parsed.nodes?.findIndex((each) => each._babylonTransformNode === node) ?? -1;
  }

  meshOf(garment: Garment): Mesh {
    if (!this.made.has(garment)) this.made.set(garment, this.show(createGarmentMesh(garment, this.character!)));
    return this.made.get(garment) as Mesh;
  }

  hide(mesh: AbstractMesh, isHidden: boolean): void {
    this.hidden[isHidden ? "add" : "delete"](mesh);
    mesh.layerMask = isHidden ? 0 : SHOWN;
    this.stage.shadows[isHidden ? "removeShadowCaster" : "addShadowCaster"](mesh, false);
  }

  /** Makes the scene hold these additions, and no others. */
  use(additions: Additions): void {
    this.additions = additions;
    const garments = additions.garments.map((garment) => this.meshOf(garment));
    for (const mesh of new Set([...this.meshes, ...garments]))
      if (!this.own.meshes.includes(mesh)) mesh.parent = garments.includes(mesh as Mesh) ? this.character! : null;
    this.meshes = [...this.own.meshes, ...garments];
    const { scene } = this.stage;
    for (const mesh of [...this.made.values()].filter((made) => "geometry" in made)) {
      const isWorn = garments.includes(mesh);
      mesh.setEnabled(isWorn);
      // Settings must not find a garment that was taken off.
      if (isWorn !== scene.meshes.includes(mesh)) scene[isWorn ? "addMesh" : "removeMesh"](mesh);
    }
    this.clips = [...this.own.clips, ...additions.clips.map((clip) => this.groupOf(clip))];
    if (!this.clips.includes(this.player.clip!)) this.player.play(undefined);
  }

  /** The character must stand where it was loaded. */
  fitGarment(kind: GarmentKind, length?: number): Garment {
    return fitGarment(this.character!, this.facing, kind, length);
  }

  /** A second file's clips, carried over to this model's skeleton. */
  async readClips(file: File, others: readonly File[]): Promise<Clip<number>[]> {
    if (!this.character) throw new Error("Clips need a model with a skeleton. Open one first.");
    const { scene } = this.stage;
    const container = await readClips(file, others, scene);
    const { clip, time } = this.player;
    try {
      this.player.play(undefined);
      for (const cloth of this.stage.system.boneCloths) cloth.reset();
      // A clip would hold bone cloth's chains to the other model's pose.
      const joints = this.joints.filter((joint) => !clothJoints.has(joint));
      const taken = new Set(this.clips.map(({ name }) => name));
      return retarget(container.meshes[0], container.animationGroups, joints).map(({ name: given, times, tracks }) => {
        const base = UNNAMED.test(given) ? file.name.replace(/\.\w+$/, "") : given;
        let name = base;
        for (let n = 2; taken.has(name); n++) name = `${base} ${n}`;
        taken.add(name);
        return { name, times, tracks: tracks.map((track) => ({ ...track, node: this.indexOf(track.node) })) };
      });
    } finally {
      container.dispose();
      this.player.play(clip);
      this.player.seek(time);
    }
  }

  /** Draws both sides of cloth, as an export does. Until there is cloth, any mesh may be a sheet that is seen from behind. */
  showSides(): void {
    const { cloths, boneCloths } = this.stage.system;
    const worn = cloths.flatMap(meshesOf).map(({ material }) => material);
    for (const [material, culls] of this.culls) {
      material.backFaceCulling = culls && cloths.length + boneCloths.length > 0 && !worn.includes(material);
      material.twoSidedLighting = !material.backFaceCulling;
    }
  }

  private async load(stage: Stage): Promise<void> {
    const { meshes, animationGroups, skeletons, glb, parsed } = await readModel(this.files, stage.scene);
    const own = { meshes: meshes.filter((mesh) => mesh.getTotalVertices() > 0), clips: animationGroups };
    if (own.meshes.length === 0) throw new Error("It holds no mesh. Export it again with its geometry.");
    Object.assign(this, new Model(this.files, this.additions), { stage, glb, parsed, own });
    this.character = skeletons.length > 0 ? meshes[0] : undefined;
    for (const mesh of own.meshes) this.show(mesh);
    this.height = fitStage(stage, own.meshes, this.character ? this.facing : 0);
    this.driver = this.character && new Driver(stage, this.character, this.facing, this.height / 2);
    this.use(this.additions);
    const { player, driver } = this;
    stage.onUpdate((seconds) => [player, driver].forEach((part) => part?.advance(seconds)));
  }

  private show<T extends AbstractMesh>(mesh: T): T {
    const { material } = this.stage.show(mesh, mesh.material || mesh.isAnInstance ? undefined : "#b5533c");
    if (material instanceof PBRMaterial) {
      // Any brighter, and white cloth would burn out and show no folds.
      material.environmentIntensity = 0.45;
      this.culls.set(material, material.backFaceCulling);
    }
    return mesh;
  }

  /** The group that the glTF loader would make of it. */
  private groupOf(clip: Clip<number>): AnimationGroup {
    if (this.made.has(clip)) return this.made.get(clip) as AnimationGroup;
    const group = new AnimationGroup(clip.name, this.stage.scene);
    for (const { node, path, values } of clip.tracks) {
      const animation =
        path === "rotation"
          ? new Animation(path, "rotationQuaternion", 60, Animation.ANIMATIONTYPE_QUATERNION)
          : new Animation(path, "position", 60, Animation.ANIMATIONTYPE_VECTOR3);
      const valueAt = (i: number): unknown =>
        path === "rotation" ? Quaternion.FromArray(values, 4 * i) : Vector3.FromArray(values, 3 * i);
      animation.setKeys([...clip.times].map((time, i) => ({ frame: 60 * time, value: valueAt(i) })));
      group.addTargetedAnimation(animation, this.parsed.nodes![node]._babylonTransformNode);
    }
    this.made.set(clip, group);
    return group;
  }
}
