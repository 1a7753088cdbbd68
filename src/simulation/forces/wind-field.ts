import { invertMap } from "../../collision/pose.js";
import type { ClothBody } from "../cloth-body.js";
import type { WindInput } from "../frame.js";

/** A zone's wind fades out over this share of the way from its centre to its edge. */
const FADE = 0.15;

const toUnit = /* @__PURE__ */ new Float64Array(16);

/** Whether the box round a zone or a blast meets the cloth's. */
export function reaches({ map, velocity }: WindInput, { origin, bounds }: ClothBody): boolean {
  const box = bounds.f32;
  for (let k = 0; k < 3; k++) {
    const half = Math.abs(map[k]) + Math.abs(map[4 + k]) + Math.abs(map[8 + k]);
    const centre = map[12 + k] - origin[k];
    if (!(centre + half >= box[k] && centre - half <= box[4 + k])) return false;
  }
  return velocity[0] !== 0 || velocity[1] !== 0 || velocity[2] !== 0;
}

/** Adds the air's velocity at each particle to `field`, four floats each. Returns whether any particle was in it. */
export function addWind({ kind, map, velocity }: WindInput, cloth: ClothBody, field: Float32Array): boolean {
  const points = cloth.particles.position.f32;
  const m = toUnit;
  m.set(map);
  for (let k = 0; k < 3; k++) m[12 + k] -= cloth.origin[k];
  if (!invertMap(m)) return false;
  let found = false;
  for (let at = 0; at < 4 * cloth.sheet.count; at += 4) {
    const x = points[at] * m[0] + points[at + 1] * m[4] + points[at + 2] * m[8] + m[12];
    const y = points[at] * m[1] + points[at + 1] * m[5] + points[at + 2] * m[9] + m[13];
    const z = points[at] * m[2] + points[at + 1] * m[6] + points[at + 2] * m[10] + m[14];
    const out = kind === "box" ? Math.max(Math.abs(x), Math.abs(y), Math.abs(z)) : Math.sqrt(x * x + y * y + z * z);
    if (!(out < 1)) continue;
    found = true;
    const share = kind === "blast" ? (velocity[0] * (1 - out * out)) / (out + 1e-9) : Math.min(1, (1 - out) / FADE);
    field[at] += share * (kind === "blast" ? x : velocity[0]);
    field[at + 1] += share * (kind === "blast" ? y : velocity[1]);
    field[at + 2] += share * (kind === "blast" ? z : velocity[2]);
  }
  return found;
}
