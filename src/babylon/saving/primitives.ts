// A primitive is known by its place under its node, which changes when material slots are reordered. So its look is saved too.
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { findPrimitives, isPrimitive, readTriangles } from "../read/primitives.js";
import { type FullField, list, record, text, whole } from "./field.js";
import { quantize } from "./painted-mesh.js";
import { type JsonObject, isNumeric, readNumbers } from "./values.js";

type Look = {
  material?: string;
  triangles: number;
  /** The least x, y, z and the greatest, from the centre of all the node's primitives, in thousandths of their longest side. */
  bounds: number[];
};

/** How far a side of the bounds may have moved, in their units. */
const TOLERANCE = 10;

const numbers = { read: (value: unknown, name: string) => readNumbers(isNumeric(value) ? [value] : value, name) };
export const look = record({ material: text, triangles: whole, bounds: numbers }, ["triangles", "bounds"]);

function looksOf(meshes: readonly Mesh[]): Look[] {
  const { positions, vertexStarts } = readTriangles(meshes);
  const points = quantize(positions);
  return meshes.map((mesh, i) => {
    const bounds = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    for (let at = 3 * vertexStarts[i]; at < 3 * vertexStarts[i + 1]; at++) {
      const value = Math.round(points[at] / 65.534) + 0;
      bounds[at % 3] = Math.min(bounds[at % 3], value);
      bounds[3 + (at % 3)] = Math.max(bounds[3 + (at % 3)], value);
    }
    const material = mesh.material?.name;
    return { ...(material?.trim() && { material }), triangles: readTriangles([mesh]).indices.length / 3, bounds };
  });
}

/** The place of the primitive with this shape or, if it was remodelled, with this material. `place` is where it was. */
function findLook(saved: Look, place: number, present: readonly Look[], mirrored: boolean): number {
  const [left, bottom, back, right, top, front] = saved.bounds;
  const image = [-right, bottom, back, -left, top, front];
  const where = (test: (each: Look) => boolean): number[] => [...present.keys()].filter((i) => test(present[i]));
  const within = (bounds: number[]): number[] =>
    where((each) => each.bounds.every((side, k) => Math.abs(side - bounds[k]) <= TOLERANCE));
  const [asMeant, reversed] = (mirrored ? [image, saved.bounds] : [saved.bounds, image]).map(within);
  const sameMaterial = where(({ material }) => material !== undefined && material === saved.material);
  const sameCount = where(({ triangles }) => triangles === saved.triangles);
  const narrow = (places: number[], to: number[]): number[] =>
    places.some((i) => to.includes(i)) ? places.filter((i) => to.includes(i)) : places;
  const sameShape = asMeant.length > 0 ? asMeant : reversed.filter((i) => sameCount.includes(i));
  if (sameShape.length > 0) return [sameMaterial, sameCount, [place]].reduce(narrow, sameShape)[0];
  const remodelled = narrow(sameMaterial, sameCount);
  if (remodelled.length === 1) return remodelled[0];
  const material = saved.material === undefined ? "" : ` or its material "${saved.material}"`;
  throw new Error(
    `The mesh has changed: no one primitive has the shape of primitive ${place}${material}. Choose it again.`,
  );
}

const parts = record({ primitives: numbers, looks: list(look) }, ["primitives"]);

/** The `part` option's `{ primitives }`. Typed ones have no looks, and are taken as they are. */
export const primitives: FullField = {
  read: parts.read,
  save(live: { primitives: number[] }, saver) {
    saver.oriented();
    const looks = looksOf(findPrimitives(saver.node as Mesh));
    const places = Array.from(live.primitives);
    return { primitives: places, looks: places.map((place) => looks[place]) };
  },
  load({ primitives: places, looks }: { primitives: number[]; looks?: Look[] }, { node, mirrored }) {
    const present = looks && looksOf(findPrimitives(node as Mesh));
    return {
      primitives: places.map((place, i) => (looks?.[i] ? findLook(looks[i], place, present!, mirrored) : place)),
    };
  },
};

/** The primitives of the glTF mesh that a node is one of. Their names are numbered by place. */
function familyOf(node: Node): Mesh[] {
  return isPrimitive(node as Mesh) ? (node.parent?.getChildMeshes(true).filter(isPrimitive) ?? []) : [];
}

export function describePrimitive(node: Node): JsonObject | undefined {
  const family = familyOf(node);
  return family.length > 1 ? looksOf(family)[family.indexOf(node as Mesh)] : undefined;
}

/** The primitive that had this one's name when the settings were saved. */
export function findPrimitive(named: Node, saved: JsonObject, mirrored: boolean): Node {
  const family = familyOf(named);
  if (family.length < 2) return named;
  return family[findLook(saved as Look, family.indexOf(named as Mesh), looksOf(family), mirrored)];
}
