import type { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue, checkBoolean, checkChoice, checkKeys, checkNumber } from "../../checks.js";
import { isNode } from "../read/transforms.js";

/** What a collider of any shape takes. */
export interface SurfaceOptions {
  /** A cloth meets the collider if its `collisionMask` shares a bit with this. Default 1. */
  layers?: number;
  /** Coulomb coefficient. By default each cloth uses its own. */
  friction?: number;
  /** The coefficient while cloth does not slip, if it is higher than `friction`. */
  staticFriction?: number;
}

/** What a collider of any shape but a mesh takes. */
export interface PlacedOptions extends SurfaceOptions {
  /** The node or bone that the collider follows. Points and sizes are then in its local space. */
  node?: Node | null;
}

/** An obstacle for cloth. Points and sizes are in scene units. */
export type ClothColliderOptions =
  | (PlacedOptions & { shape: "sphere"; center?: Vector3; radius: number })
  /** `from` and `to` are the centres of its ends. `toRadius` tapers it. */
  | (PlacedOptions & { shape: "capsule"; from: Vector3; to: Vector3; radius: number; toRadius?: number })
  | (PlacedOptions & { shape: "cylinder"; from: Vector3; to: Vector3; radius: number })
  /** `size` holds the full widths. */
  | (PlacedOptions & { shape: "box"; center?: Vector3; size: Vector3; rotation?: Quaternion })
  /** Endless, and solid behind `normal`, which is up by default. */
  | (PlacedOptions & { shape: "plane"; point?: Vector3; normal?: Vector3 })
  | (SurfaceOptions & {
      shape: "mesh";
      /** A mesh, or a node with no triangles of its own, which stands for the meshes below it. */
      mesh: Node;
      /** Whether cloth behind the surface is brought out. By default it is, if the mesh is closed. */
      solid?: boolean;
      /** Whether to read the vertices every frame. By default they are if the mesh has a skeleton or morph targets. */
      deforms?: boolean;
    });

/** The options of each shape; those before the gap are required. */
const SHAPES = {
  sphere: [["radius"], ["center", "node"]],
  capsule: [
    ["from", "to", "radius"],
    ["toRadius", "node"],
  ],
  cylinder: [["from", "to", "radius"], ["node"]],
  box: [["size"], ["center", "rotation", "node"]],
  plane: [[], ["point", "normal", "node"]],
  mesh: [["mesh"], ["solid", "deforms"]],
};

export function checkColliderOptions(options: ClothColliderOptions): void {
  if (typeof options !== "object" || options === null) throw badValue("The collider", options, "an object");
  const shape = checkChoice("The collider's shape", options.shape, Object.keys(SHAPES) as (keyof typeof SHAPES)[]);
  const required: string[] = SHAPES[shape][0];
  const names = [...required, ...SHAPES[shape][1], "layers", "friction", "staticFriction"];
  checkKeys(`a ${shape} collider`, options, ["shape", ...names]);
  for (const name of names) {
    const value = (options as unknown as Record<string, unknown>)[name];
    if (value != null || required.includes(name)) checkOption(name, value, `The ${shape} collider's ${name}`);
  }
}

function checkOption(name: string, value: unknown, label: string): unknown {
  if (/adius$/.test(name)) return checkNumber(label, value, 0, 1e9, "scene units");
  if (/riction$/.test(name)) return checkNumber(label, value, 0, 100);
  if (name === "layers") return checkNumber(label, value, -(2 ** 31), 2 ** 32 - 1, "32 bits");
  if (name === "solid" || name === "deforms") return checkBoolean(label, value);
  if (name === "node" || name === "mesh") {
    if (isNode(value) && !value.isDisposed()) return value;
    throw badValue(label, value, `a ${name} that is not disposed`);
  }
  const { x, y, z, w } = (value ?? {}) as Quaternion;
  const parts = name === "rotation" ? [x, y, z, w] : [x, y, z];
  const kind = name === "rotation" ? "Quaternion" : "Vector3";
  if (!parts.every(Number.isFinite)) throw badValue(label, value, `a finite ${kind}`);
  if (name === "size" && parts.some((part) => part < 0)) throw new Error(`${label} is negative. Give full widths.`);
  if ((name === "normal" || name === "rotation") && !parts.some(Boolean))
    throw new Error(`${label} is zero. Give a ${kind} with a length.`);
}
