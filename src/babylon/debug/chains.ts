import { mapToPose } from "../../collision/pose.js";
import { Obstacle } from "../../collision/obstacle.js";
import * as layout from "../../kernels/chains/layout.js";
import type { ChainCloth } from "../../simulation/chains/chain-cloth.js";
import type { Outlines } from "./outlines.js";

const capsule = { kind: "capsule" as const, halfLength: 0.5, radius: 0.5, topRadius: 0.5 };
const PLANE = { kind: "plane" } as const;
const map = /* @__PURE__ */ new Float64Array(16);
let shown: Obstacle | undefined;

/** Turns `map`'s y to the unit vector that it holds there, with x and z across it. */
function completeAxes(): void {
  const [x, y, z] = [map[4], map[5], map[6]];
  const flat = Math.hypot(x, y);
  map[0] = flat > 0 ? y / flat : 1;
  map[1] = flat > 0 ? -x / flat : 0;
  map[2] = 0;
  map[8] = map[1] * z;
  map[9] = -map[0] * z;
  map[10] = map[0] * y - map[1] * x;
}

/** Draws the colliders of a cloth's springs, in the cloth's space. */
export function drawSpringColliders({ rig, job }: ChainCloth, outlines: Outlines): void {
  const floats = job.f32;
  shown ??= new Obstacle(capsule);
  for (let i = 0; i < rig.colliders.length; i++) {
    const at = job.collidersAt + (layout.COLLIDER_BYTES * i + layout.COLLIDER_PLACED) / 4;
    const isPlane = rig.colliders[i].kind === "plane";
    const length = Math.hypot(floats[at + 4], floats[at + 5], floats[at + 6]);
    for (let k = 0; k < 3; k++) {
      map[4 + k] = length > 0 ? floats[at + 4 + k] / length : k % 2;
      map[12 + k] = floats[at + k] + (isPlane ? 0 : floats[at + 4 + k] / 2);
    }
    completeAxes();
    mapToPose(map, shown.pose);
    capsule.halfLength = length / 2;
    capsule.radius = capsule.topRadius = floats[at + 3];
    shown.shape = isPlane ? PLANE : capsule;
    outlines.draw(shown);
  }
}
