// The obstacles that the user adds: plain colliders, each shown by a mesh.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { ClothCollider, ClothColliderOptions } from "../../src/index.js";
import type { Studio } from "./studio.js";

export type Prop = Extract<ClothColliderOptions, { shape: "sphere" | "box" | "plane" }>;

/** A gallery scene's own colliders are not among them. */
export function propsOf({ stage, source, baseline }: Studio): ClothCollider[] {
  const builtIn = source.model ? 0 : ((baseline.scene!.colliders as unknown[] | undefined)?.length ?? 0);
  const isProp = ({ options }: ClothCollider): boolean =>
    ["sphere", "box", "plane"].includes(options.shape) && !(options as Prop).node;
  return stage.system._loop.obstacles.colliders.slice(builtIn).filter(isProp);
}

/** Adds, changes or removes the prop at a place in the list, with undo. */
export function editProp(studio: Studio, index: number, before?: Prop, after?: Prop): void {
  const { system } = studio.stage;
  const { colliders } = system._loop.obstacles;
  const replace = (present?: Prop, next?: Prop): void => {
    const props = propsOf(studio);
    const place = index < props.length ? colliders.findIndex((each) => each === props[index]) : colliders.length;
    if (next) system.addCollider(next);
    if (present) props[index].dispose();
    if (next) colliders.splice(place, 0, colliders.pop()!);
    system.step(0);
  };
  const key = before && after && `prop ${index}`;
  studio.history.perform({ key, apply: () => replace(before, after), revert: () => replace(after, before) });
}

/** The meshes that show the props. */
export const propMeshes: Mesh[] = [];

export function showProps(studio: Studio): void {
  let shown: ClothCollider[] = [];
  studio.onChanged.add(() => {
    const props = propsOf(studio);
    if (props.length === shown.length && props.every((prop, i) => prop === shown[i])) return;
    const { stage } = studio;
    const material = stage.scene.getMaterialByName("#8794a8") ?? stage.material("#8794a8", 0.2);
    for (const mesh of propMeshes.splice(0)) mesh.dispose();
    shown = props;
    const meshes = props.flatMap(({ options }) => {
      if (options.shape !== "sphere" && options.shape !== "box") return [];
      const mesh =
        options.shape === "box" ? CreateBox("box", {}, stage.scene) : CreateSphere("sphere", {}, stage.scene);
      mesh.scaling = options.shape === "box" ? options.size.clone() : new Vector3().setAll(2 * options.radius);
      mesh.position = options.center?.clone() ?? Vector3.Zero();
      if (options.shape === "box") mesh.rotationQuaternion = options.rotation ?? null;
      mesh.material = material;
      return stage.show(mesh);
    });
    propMeshes.push(...meshes);
  });
}
