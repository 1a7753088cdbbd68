// The normal equations LᵀL of the paper's eq. 12. kernels/drape/layout.ts gives the order of the values.
import { accumulate, addMul, mul, splat, xyz } from "../common/vector";
import { EDGE_VALUES } from "./layout";

let values: usize = 0;
let particleBytes: usize = 0;

export function openMatrix(address: usize, particles: u32): void {
  values = address;
  particleBytes = 12 * particles;
}

/** Where a particle's three floats are, from its offset among four-float vectors. */
export function packed(offset: usize): usize {
  return offset - (offset >> 2);
}

/** The xx, yy and zz of along · n nᵀ + across · I. */
export function squares(n: v128, along: f32, across: f32): v128 {
  return xyz(addMul(splat(across), mul(n, n), splat(along)));
}

/** The xy, yz and zx of weight · u vᵀ. */
export function products(u: v128, v: v128, weight: f32): v128 {
  return xyz(mul(mul(u, v128.shuffle<f32>(v, v, 1, 2, 0, 3)), splat(weight)));
}

export function addToParticle(offset: usize, diagonal: v128, mixed: v128): void {
  accumulate(values + packed(offset), diagonal);
  accumulate(values + particleBytes + packed(offset), mixed);
}

function edgeBlock(edge: u32): usize {
  return values + 2 * particleBytes + EDGE_VALUES * edge;
}

/** w, x, y, z. A block's last three values are written from one float earlier, or the last block would overrun the matrix. */
function shifted(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 3, 0, 1, 2);
}

export function setEdge(edge: u32, diagonal: v128, mixed: v128): void {
  v128.store(edgeBlock(edge), diagonal);
  v128.store(edgeBlock(edge), shifted(mixed), 20);
  v128.store(edgeBlock(edge), v128.shuffle<f32>(mixed, mixed, 0, 1, 2, 0), 12);
}

export function addToEdge(edge: u32, diagonal: v128, upper: v128, lower: v128): void {
  accumulate(edgeBlock(edge), diagonal);
  accumulate(edgeBlock(edge) + 12, upper);
  accumulate(edgeBlock(edge) + 20, shifted(lower));
}

/** Adds a trace to the diagonal, about what rounding takes from it in float32, so that no soft motion is lost. */
export function closeMatrix(): void {
  for (let at = values; at < values + particleBytes; at += 4) store<f32>(at, load<f32>(at) * 1.000002);
}
