import {
  accumulate,
  add,
  addMul,
  at,
  cross,
  div,
  dot,
  mul,
  rotate,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  withW,
  xyz,
} from "../common/vector";
import { CONTACT_COMPLIANCE, PLANE_GAP, PLANE_PARTICLE } from "./layout";

/** Tension adds at most this many masses to a particle through one edge; more cannot be inverted in float32. */
const MAX_STIFFENING: f32 = 100;
/** Contacts that oppose each other give this much, so that a narrow wedge cannot shoot a particle out at over five times its depth. */
const WEDGE_COMPLIANCE: f32 = 0.01;

/** Adds a · I + b · n nᵀ to a matrix. */
function addOuter(matrix: usize, a: v128, b: v128, n: v128): void {
  const scaled = mul(n, b);
  accumulate(matrix, addMul(mul(f32x4(1, 0, 0, 0), a), scaled, splatX(n)));
  accumulate(matrix + 16, addMul(mul(f32x4(0, 1, 0, 0), a), scaled, splatY(n)));
  accumulate(matrix + 32, addMul(mul(f32x4(0, 0, 1, 0), a), scaled, splatZ(n)));
}

function stiffen(matrix: usize, stiffness: v128, particle: v128, n: v128): void {
  const masses = f32x4.pmin(mul(stiffness, splatW(particle)), splat(MAX_STIFFENING));
  addOuter(matrix, masses, f32x4.neg(masses), n);
}

/**
 * Writes each edge's gradients, and leaves in `mobility` the sideways stiffness that `share` of the last step's
 * `pulls` gives each particle, over its mass. Without that a taut thread's kinks are overcorrected, and grow.
 */
export function linearise(
  ends: usize,
  mobility: usize,
  position: usize,
  particles: u32,
  rows: usize,
  count: u32,
  pulls: usize,
  share: f32,
): void {
  memory.fill(mobility, 0, 48 * particles);
  for (let row = rows, last = at(rows, count); row < last; row += 16, ends += 64, pulls += 4) {
    const a = v128.load(position + load<usize>(row));
    const b = v128.load(position + load<usize>(row, 4));
    const edge = xyz(sub(b, a));
    const length = f32x4.sqrt(add(dot(edge, edge), splat(1e-24)));
    const n = div(edge, length);
    v128.store(ends, withW(f32x4.neg(n), length));
    v128.store(ends, withW(n, length), 32);
    const tension = share * load<f32>(pulls);
    if (!(tension > 0)) continue;
    const stiffness = div(splat(2 * tension), length);
    stiffen(mobility + 3 * load<usize>(row), stiffness, a, n);
    stiffen(mobility + 3 * load<usize>(row, 4), stiffness, b, n);
  }
}

/** Turns what `linearise` left into W. */
export function invertMasses(mobility: usize, position: usize, particles: u32): void {
  for (let p = position, end = at(position, particles); p < end; p += 16, mobility += 48) {
    const x = add(f32x4(1, 0, 0, 0), v128.load(mobility));
    const y = add(f32x4(0, 1, 0, 0), v128.load(mobility, 16));
    const z = add(f32x4(0, 0, 1, 0), v128.load(mobility, 32));
    const minor = cross(y, z);
    const scale = div(v128.load32_splat(p, 12), dot(x, minor));
    v128.store(mobility, mul(minor, scale));
    v128.store(mobility, mul(cross(z, x), scale), 16);
    v128.store(mobility, mul(cross(x, y), scale), 32);
  }
}

/**
 * Takes each closed contact's direction out of its particle's W, and writes d to `moves`. Done one contact after
 * another (Sherman and Morrison), this solves a particle's contacts together, so it slides out of a wedge.
 */
export function holdContacts(
  moves: usize,
  mobility: usize,
  position: usize,
  particles: u32,
  planes: usize,
  count: u32,
): void {
  memory.fill(moves, 0, at(0, particles));
  for (let plane = planes, last = planes + 32 * count; plane < last; plane += 32) {
    if (load<f32>(plane, PLANE_GAP) > 0) continue;
    const p = load<usize>(plane, PLANE_PARTICLE);
    const n = xyz(v128.load(plane));
    const along = rotate(mobility + 3 * p, n);
    const w = v128.load32_splat(position + p, 12);
    const free = dot(along, n);
    const compliance = addMul(
      addMul(splat(1e-20), w, splat(<f32>CONTACT_COMPLIANCE)),
      sub(w, free),
      splat(WEDGE_COMPLIANCE),
    );
    const gain = div(splat(-1), add(free, compliance));
    const gap = add(v128.load32_splat(plane, PLANE_GAP), dot(v128.load(moves + p), n));
    accumulate(moves + p, mul(along, mul(gap, gain)));
    addOuter(mobility + 3 * p, splat(0), gain, along);
  }
}
