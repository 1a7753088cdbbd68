import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { checkIndices } from "../../checks.js";
import type { ClothHost } from "../host.js";
import { type PinRule, isList } from "../options/pins.js";
import type { Vertices } from "./primitives.js";

export function selectVertices(
  { vertexCount, vertexPositions }: Vertices,
  rule: Exclude<PinRule, string>,
  name: string,
): ArrayLike<number> {
  if (isList(rule)) {
    checkIndices(name, rule, vertexCount);
    return rule;
  }
  if (typeof rule !== "function" && rule.weights.length !== vertexCount) {
    throw new Error(
      `${name} has ${rule.weights.length} weights but the mesh has ${vertexCount} vertices. Give one weight a vertex.`,
    );
  }
  const position = new Vector3();
  const chosen: number[] = [];
  for (let v = 0; v < vertexCount; v++) {
    if (typeof rule === "function" ? rule(position.fromArray(vertexPositions, 3 * v), v) : rule.weights[v] >= 0.5)
      chosen.push(v);
  }
  return chosen;
}

/** The particles that a rule chooses. `name` is the option's, for errors. */
export function selectParticles(
  { binding, context: { gravity } }: ClothHost,
  rule: PinRule,
  name: string,
): Uint32Array {
  if (rule === "auto" && binding.asset.held.length > 0) return binding.asset.held;
  const up = gravity.lengthSquared() > 0 ? gravity.normalizeToNew().scale(-1) : Vector3.Up();
  const particles =
    typeof rule === "string"
      ? binding.particlesAtSide(rule === "auto" ? "top" : rule, up.asArray())
      : binding.particlesOf(selectVertices(binding, rule, name));
  if (particles.length === 0) {
    throw new Error(
      `${name} matches no vertex of the cloth. Use a side such as "top", or check the rule: it sees local positions.`,
    );
  }
  return particles;
}
