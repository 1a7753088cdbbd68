import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue, checkChoice, checkKeys, checkNumber } from "../../checks.js";
import { isNode } from "../read/transforms.js";

export interface ForceOptions {
  /** This cloth's wind in m/s, in place of the system's. `null`, the default, follows the system. */
  wind?: Vector3 | null;
  /** This cloth's gravity in m/s², in place of the system's. `null`, the default, follows the system. */
  gravity?: Vector3 | null;
  /** A ship, lift or mount. The cloth takes its motion, and its air, as still, and feels only motion relative to it. */
  reference?: Node | null;
}

export const FORCE_DEFAULTS = { wind: null, gravity: null, reference: null } as const satisfies ForceOptions;

/** What a wind zone of any shape takes. */
export interface ZoneOptions {
  /** In m/s. It adds to the wind that a cloth has anyway, and turns with `node`. */
  wind: Vector3;
  /** The node or bone that the zone follows. Its centre and size are then in that node's local space. */
  node?: Node | null;
  /** Default the origin. */
  center?: Vector3;
}

/** A place with a wind of its own. Points and sizes are in scene units, and `size` holds the full widths. */
export type WindZoneOptions =
  (ZoneOptions & { shape: "box" | "sphere"; size: Vector3 }) | (ZoneOptions & { shape: "sphere"; radius: number });

/** One outward gust. */
export interface BlastOptions {
  /** In the world, in scene units. */
  center: Vector3;
  /** Where it has died away, in scene units. */
  radius: number;
  /** The air's speed at the centre, in m/s. A negative one sucks. */
  speed: number;
}

/** The strongest wind in m/s, gravity in m/s² and impulse in N·s. More is a mistake of units. */
export const STRONGEST = 1000;
/** The largest size or distance, in scene units. */
const FURTHEST = 1e12;

export function isWithin(value: Vector3, most: number): boolean {
  return value.x * value.x + value.y * value.y + value.z * value.z <= most * most;
}

export function checkVector(name: string, value: Vector3, most = FURTHEST, unit = "scene units"): void {
  if (typeof value?.asArray !== "function" || !("z" in value)) throw badValue(name, value, "a Vector3");
  if (!isWithin(value, most))
    throw new Error(
      `${name} is (${value.asArray().join(", ")}). Give a finite Vector3 no longer than ${most} (${unit}).`,
    );
}

function checkNode(name: string, node: Node | null | undefined): void {
  if (node != null && (!isNode(node) || node.isDisposed())) throw badValue(name, node, "a node that is not disposed");
}

export function checkForceOptions({ wind, gravity, reference }: ForceOptions): void {
  if (wind != null) checkVector("wind", wind, STRONGEST, "m/s");
  if (gravity != null) checkVector("gravity", gravity, STRONGEST, "m/s²");
  checkNode("reference", reference);
}

export function checkImpulse(impulse: Vector3, point: Vector3, radius: number): void {
  checkVector("The impulse", impulse, STRONGEST, "N·s");
  checkVector("The impulse's point", point);
  checkNumber("The impulse's radius", radius, 0, Infinity, "scene units");
}

export function checkBlast(options: BlastOptions): void {
  checkKeys("a blast", options, ["center", "radius", "speed"]);
  checkVector("The blast's center", options.center);
  checkNumber("The blast's radius", options.radius, 0, FURTHEST, "scene units");
  checkNumber("The blast's speed", options.speed, -STRONGEST, STRONGEST, "m/s");
}

export function checkWindZone(options: WindZoneOptions): void {
  checkKeys("a wind zone", options, ["shape", "size", "radius", "center", "node", "wind"]);
  const shape = checkChoice("The wind zone's shape", options.shape, ["box", "sphere"]);
  checkVector("The wind zone's wind", options.wind, STRONGEST, "m/s");
  if (options.center != null) checkVector("The wind zone's center", options.center);
  checkNode("The wind zone's node", options.node);
  const { size, radius } = options as { size?: Vector3; radius?: number };
  if (shape === "sphere" && !size)
    return void checkNumber("The wind zone's radius", radius, 0, FURTHEST, "scene units");
  if (radius !== undefined) throw new Error("The wind zone's radius is for a sphere with no size. Give only a size.");
  checkVector("The wind zone's size", size!);
  if (Math.min(...size!.asArray()) < 0) throw new Error("The wind zone's size is negative. Give full widths.");
}
