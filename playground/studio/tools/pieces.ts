// What a click on a mesh takes: a connected piece of it, or its primitive with what is sewn to that.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { findPrimitives, readTriangles } from "../../../src/babylon/read/primitives.js";

/** A primitive is another's trim if at least this share of its points lie on the other's. */
const SEWN_SHARE = 0.25;
/** It may be this many times as large, as a flared hem is. A flag's pole is larger. */
const LARGEST_TRIM = 1.5;

/** Equal for vertices in the same place. */
const placesOf = (positions: ArrayLike<number>): string[] =>
  Array.from({ length: positions.length / 3 }, (_, v) => Vector3.FromArray(positions, 3 * v).toString());

/** A primitive's place under its node, and those of the hems and stripes that have materials of their own. */
export function withTrims(node: TransformNode, mesh: Mesh): number[] {
  const all = findPrimitives(node);
  const points = all.map((each) => new Set(placesOf(readTriangles([each]).positions)));
  const own = points[all.indexOf(mesh)];
  const sizeOf = (each: Mesh): number => each.getBoundingInfo().diagonalLength;
  return [...all.keys()].filter(
    (i) =>
      sizeOf(all[i]) <= LARGEST_TRIM * sizeOf(mesh) &&
      [...points[i]].filter((at) => own.has(at)).length >= SEWN_SHARE * points[i].size,
  );
}

/** Whether some of a node's vertices share a place with its others, which would hold them. */
export function isSewnOn(node: TransformNode, vertices: readonly number[]): boolean {
  const places = placesOf(readTriangles(findPrimitives(node)).positions);
  const [own, taken] = [new Set(vertices), new Set(vertices.map((v) => places[v]))];
  return places.some((place, v) => !own.has(v) && taken.has(place));
}

/** The vertices of some of a node's primitives, numbered through all of them. */
export function verticesOfPrimitives(node: TransformNode, primitives: readonly number[]): number[] {
  const { vertexStarts: starts } = readTriangles(findPrimitives(node));
  return primitives.flatMap((i) => Array.from({ length: starts[i + 1] - starts[i] }, (_, v) => starts[i] + v));
}

/** Those of the `allowed` vertices that triangles and seams join to `start`. */
export function pieceAround(node: TransformNode, start: number, allowed: readonly number[]): number[] {
  const { positions, indices } = readTriangles(findPrimitives(node));
  const places = placesOf(positions);
  const links = new Map(allowed.map((v) => [places[v], [] as string[]]));
  indices.forEach((v, corner) => {
    const [here, next] = [places[v], places[indices[corner % 3 === 2 ? corner - 2 : corner + 1]]];
    if (!links.has(here) || !links.has(next)) return;
    links.get(here)!.push(next);
    links.get(next)!.push(here);
  });
  const reached = new Set([places[start]]);
  for (const place of reached) for (const next of links.get(place) ?? []) reached.add(next);
  return allowed.filter((v) => reached.has(places[v]));
}
