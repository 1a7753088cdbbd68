import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { checkIndices } from "../../checks.js";
import type { Attachment } from "../attachment.js";
import { type PinRule, isList } from "../options/pins.js";

export function selectVertices(
  { binding }: { binding: Pick<Attachment["binding"], "vertexCount" | "vertexPositions"> },
  rule: Exclude<PinRule, string>,
  name: string,
): ArrayLike<number> {
  const { vertexCount, vertexPositions } = binding;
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
export function selectParticles(attachment: Attachment, rule: PinRule, name: string): Uint32Array {
  const { binding, system } = attachment;
  const up = system.gravity.lengthSquared() > 0 ? system.gravity.normalizeToNew().scale(-1) : Vector3.Up();
  const particles =
    typeof rule === "string"
      ? binding.particlesAtSide(rule, up.asArray())
      : binding.particlesOf(selectVertices(attachment, rule, name));
  if (particles.length === 0) {
    throw new Error(
      `${name} matches no vertex of the cloth. Use a side such as "top", or check the rule: it sees local positions.`,
    );
  }
  return particles;
}
