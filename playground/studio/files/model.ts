import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import type { ISceneLoaderAsyncResult } from "@babylonjs/core/Loading/sceneLoader.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { withSettings } from "../../../src/babylon/saving/extras.js";
import type { Gltf } from "../../../src/babylon/saving/gltf.js";
import { saveCarried } from "../../../src/babylon/saving/save.js";
import { notify } from "../notices.js";
import type { Stage } from "../../../scenes/stage.js";
import { fitStage } from "./fit-stage.js";
import { type Glb, embed, readGlb, writeGlb } from "./glb.js";

/** The user's GLB, glTF or OBJ file. */
export class Model {
  meshes: AbstractMesh[] = [];
  clips: AnimationGroup[] = [];
  clip: AnimationGroup | undefined = undefined;
  /** The root, if the model has a skeleton. */
  character: TransformNode | undefined = undefined;
  private glb: Glb | undefined = undefined;
  /** The loader's copy of the file. */
  private parsed: Gltf = {};
  private stage!: Stage;

  /** `others` were dropped with it: a glTF file's buffers and images. */
  constructor(
    private readonly file: File,
    private readonly others: readonly File[],
  ) {}

  async load(stage: Stage): Promise<void> {
    const loaded = await this.read((this.stage = stage));
    this.meshes = loaded.meshes.filter((mesh) => mesh.getTotalVertices() > 0);
    if (this.meshes.length === 0) throw new Error("It holds no mesh. Export it again with its geometry.");
    for (const mesh of this.meshes) stage.show(mesh, mesh.material || mesh.isAnInstance ? undefined : "#b5533c");
    this.clips = loaded.animationGroups;
    this.character = loaded.skeletons.length > 0 ? loaded.meshes[0] : undefined;
    fitStage(stage, this.meshes, Boolean(this.character));
  }

  /** Plays a clip from its start. With none, the model returns to the pose that it was loaded in. */
  play(clip: AnimationGroup | undefined): void {
    for (const animatable of this.clip?.animatables ?? []) {
      for (const animation of animatable.getAnimations()) animation.reset(true);
    }
    this.clip?.stop();
    this.clip = clip?.play(true);
    this.clip?.goToFrame(this.clip.from);
  }

  /** The file as it came, with the settings in its nodes' extras. Undefined if it cannot hold them. */
  toGlb(): Uint8Array<ArrayBuffer> | undefined {
    if (!this.glb) return undefined;
    const json = structuredClone(this.glb.json);
    const carry = (holder: { extras?: unknown }, settings?: ReturnType<typeof saveCarried>): void => {
      if (!settings && !holder.extras) return;
      holder.extras = withSettings({ gltf: { extras: holder.extras } }, settings).gltf.extras;
    };
    for (const holder of [...json.nodes!, ...json.meshes!]) carry(holder);
    for (const cloth of this.stage.system.cloths) {
      const index = this.indexOf(cloth.attachedNode!);
      // Settings may have named one primitive, which glTF has no node for.
      if (index < 0) return undefined;
      carry(json.nodes![index], saveCarried(cloth));
    }
    return writeGlb({ json, binary: this.glb.binary });
  }

  /** Whether a mesh is one of several primitives of a glTF node. */
  isPrimitive(mesh: AbstractMesh): boolean {
    return Boolean(this.glb) && this.indexOf(mesh) < 0;
  }

  private indexOf(node: TransformNode): number {
    return this.parsed.nodes?.findIndex((each) => each._babylonTransformNode === node) ?? -1;
  }

  private async read({ scene }: Stage): Promise<ISceneLoaderAsyncResult> {
    const { ImportMeshAsync } = await import("./loaders.js");
    if (/\.obj$/i.test(this.file.name)) {
      const text = await this.file.text();
      // The loader would give a mesh without a name a random one, which no saved settings could find again.
      const named = /^[og] +\S/m.test(text) ? text : `o mesh\n${text.replace(/^[og] *\r?$/gm, "")}`;
      const obj = { skipMaterials: true, computeNormals: !/^vn /m.test(text) };
      return ImportMeshAsync(new File([named], "model.obj"), scene, { pluginOptions: { obj } });
    }
    this.glb = await embed(readGlb(await this.file.arrayBuffer()), (uri) => this.sibling(uri));
    const skipMaterials = this.glb.json.extensionsUsed?.includes("KHR_texture_basisu") ?? false;
    if (skipMaterials) notify("The studio cannot show KTX2 textures, so the model is plain. A download keeps them.");
    const onParsed = ({ json }: { json: Gltf }): unknown => (this.parsed = json);
    const gltf = { animationStartMode: 0, skipMaterials, createInstances: false, onParsed };
    return ImportMeshAsync(writeGlb(this.glb), scene, { pluginExtension: ".glb", pluginOptions: { gltf } });
  }

  private async sibling(uri: string): Promise<Blob> {
    if (uri.startsWith("data:")) return (await fetch(uri)).blob();
    const name = uri.split(/[/\\]/).at(-1)!;
    const spellings = (file: File): string[] => [file.name, encodeURIComponent(file.name), encodeURI(file.name)];
    const found = this.others.find((file) => spellings(file).some((each) => each.toLowerCase() === name.toLowerCase()));
    if (!found) throw new Error(`It needs "${name}". Drop the model together with its .bin and image files.`);
    return found;
  }
}
