import { MAX_FOLD } from "../kernels/common/quads.js";
import * as layout from "../kernels/drape/layout.js";
import type { Arena, Block } from "../kernels/heap.js";
import { distance, triangleArea } from "../cooking/sheet.js";
import { DIAGONAL } from "../cooking/weave.js";
import { squaredTwist } from "../solvers/common/groups.js";
import type { Links } from "./links.js";
import type { DrapeState } from "./state.js";

/** A diagonal's weight until shear is taken out, as a share of a thread's. */
const SLACK_DIAGONAL = 0.001;
/** An edge's first brake is that of a thread with this many particles hanging from it. */
const FIRST_BRAKE = 30;

/** The length rows. An edge between two pins has none, since nothing can change it. */
export function edgeRows(
  { sheet, particles, stiffness }: DrapeState,
  { count, ends, kinds }: Links,
  arena: Arena,
): Block {
  const edges = arena.bytes(layout.EDGE * count);
  const { u32, f32 } = edges;
  const position = particles.previous.f32;
  for (let e = 0; e < count; e++) {
    const at = (layout.EDGE * e) / 4;
    const a = ends[2 * e];
    const b = ends[2 * e + 1];
    const hasRow = e < kinds.length && position[4 * a + 3] + position[4 * b + 3] > 0;
    const weight = kinds[e] === DIAGONAL ? SLACK_DIAGONAL * stiffness : stiffness;
    u32[at] = 16 * a;
    u32[at + 1] = 16 * b;
    f32[at + layout.REST / 4] = distance(sheet.rest, a, b);
    f32[at + layout.STIFFNESS / 4] = f32[at + layout.SOFTEST / 4] = hasRow ? weight : 0;
    f32[at + layout.BRAKE / 4] = FIRST_BRAKE / sheet.spacing;
    u32[at + layout.IS_DIAGONAL / 4] = Number(kinds[e] === DIAGONAL);
  }
  return edges;
}

/** The shear rows. The energy G · area · angle² / 2 gives Q the stiffness G / (16 · area). */
export function quadRows({ sheet, fabric, unitForce, stiffness }: DrapeState, links: Links, arena: Arena): Block {
  const { rest } = sheet;
  const quads = arena.bytes((layout.QUAD * links.quads.length) / 4);
  const { u32, f32 } = quads;
  // Paper is no stiffer in shear than its edges are.
  const modulus = Math.min(fabric.shear / unitForce, stiffness / 2);
  for (let q = 0; q < links.quads.length; q += 4) {
    const at = (layout.QUAD * q) / 16;
    const corners = links.quads.subarray(q, q + 4);
    const [a, b, c, d] = corners;
    for (let k = 0; k < 4; k++) u32[at + k] = 16 * corners[k];
    for (let k = 0; k < 6; k++)
      u32[at + layout.QUAD_EDGES / 4 + k] = links.between(corners[k & 3], corners[(k < 4 ? k + 1 : k + 2) & 3]);
    const first = distance(rest, a, c);
    const second = distance(rest, b, d);
    f32[at + layout.QUAD_REST / 4] = first * first - second * second;
    const area = triangleArea(rest, a, b, c) + triangleArea(rest, a, c, d);
    f32[at + layout.QUAD_MAX_FOLD / 4] = MAX_FOLD * area;
    f32[at + layout.QUAD_TWIST / 4] = squaredTwist(rest, corners);
    f32[at + layout.QUAD_WEIGHT / 4] = modulus / (16 * area);
  }
  return quads;
}
