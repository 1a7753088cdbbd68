// Kirchhoff-Love elements (Thomaszewski et al., §3.2 and §4.3). In an orthonormal frame of
// the rest surface, the tangents are the columns of the 3×2 deformation gradient F = R U (eq. 31), and n = r₁ × r₂:
//
//   membrane strain = U − I          bending strain = n · x,αβ − the same at rest
//
// These are the paper's linear strains of Rᵀx. The forces are the energy's exact gradient, so they exert no net torque.

import {
  accumulate,
  add,
  addMul,
  cross,
  dot,
  lane0,
  lane1,
  lane2,
  mul,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
} from "../common/vector";
import { ELEMENT_BYTES, FRAME_BYTES, NODE_BYTES, planeStress, STRAIN_BYTES } from "./layout";

/** An element crushed below this share of its area has no trustworthy normal, so nothing is divided by less. */
const LEAST_AREA: f32 = 0.02;

function first(v: v128): f32 {
  return f32x4.extract_lane(v, 0);
}

function second(v: v128): f32 {
  return f32x4.extract_lane(v, 1);
}

function third(v: v128): f32 {
  return f32x4.extract_lane(v, 2);
}

/** The dot products of `v` with three points. */
function dots(v: v128, a: v128, b: v128, c: v128): v128 {
  const x = mul(v, a);
  const y = mul(v, b);
  const z = mul(v, c);
  const zero = splat(0);
  return add(add(lane0(x, y, z, zero), lane1(x, y, z, zero)), lane2(x, y, z, zero));
}

/** A symmetric 2×2 tensor with its negative eigenvalues set to 0, and then `w`. */
function positivePart(a: f32, b: f32, c: f32, w: f32): v128 {
  const mean: f32 = 0.5 * (a + b);
  const radius = sqrt<f32>(0.25 * (a - b) * (a - b) + c * c);
  const low = min<f32>(mean - radius, 0);
  const share = low < 0 ? max<f32>(mean + radius, 0) / (2 * radius + 1e-30) : <f32>1;
  return f32x4(share * (a - low), share * (b - low), share * c, w);
}

/**
 * Adds the elements' forces to `force` and their energy to the double at `energy`, and writes `strains` and `frames`.
 * `relaxed` holds the strains at which each element has no stress.
 */
export function evaluateElements(
  element: usize,
  count: u32,
  controls: usize,
  material: usize,
  relaxed: usize,
  strains: usize,
  frames: usize,
  force: usize,
  energy: usize,
): void {
  let sum: f64 = 0;
  for (; count > 0; count--, relaxed += STRAIN_BYTES, strains += STRAIN_BYTES, frames += FRAME_BYTES) {
    const nodes = element + ELEMENT_BYTES;
    const end = nodes + NODE_BYTES * load<u32>(element, 20);
    // Each set of weights sums to 0, so a nearby origin changes nothing but the rounding.
    const origin = v128.load(controls + load<u32>(nodes, 20));
    let f1 = splat(0);
    let f2 = f1;
    let x11 = f1;
    let x22 = f1;
    let x12 = f1;
    for (let node = nodes + NODE_BYTES; node < end; node += NODE_BYTES) {
      const x = sub(v128.load(controls + load<u32>(node, 20)), origin);
      x11 = addMul(x11, x, v128.load32_splat(node));
      x22 = addMul(x22, x, v128.load32_splat(node, 4));
      x12 = addMul(x12, x, v128.load32_splat(node, 8));
      f1 = addMul(f1, x, v128.load32_splat(node, 12));
      f2 = addMul(f2, x, v128.load32_splat(node, 16));
    }

    // The polar decomposition in closed form: tr U · R = F + the cofactors of F.
    const normal = cross(f1, f2);
    const n = mul(normal, splat(1 / sqrt<f32>(first(dot(normal, normal)) + 1e-30)));
    const along = add(f1, cross(f2, n));
    const inverseTrace: f32 = 1 / sqrt<f32>(first(dot(along, along)) + 1e-12);
    const r1 = mul(along, splat(inverseTrace));
    const r2 = cross(n, r1);
    const u11 = first(dot(r1, f1));
    const u22 = first(dot(r2, f2));
    const u12 = first(dot(r1, f2));
    const inverseArea: f32 = 1 / max<f32>(u11 * u22 - u12 * u12, LEAST_AREA);
    const v11 = u22 * inverseArea;
    const v22 = u11 * inverseArea;
    const v12 = -u12 * inverseArea;

    let stretch = f32x4(u11 - 1, u22 - 1, 2 * u12, 0);
    let bend = sub(dots(n, x11, x22, x12), v128.load(element));
    v128.store(strains, stretch);
    v128.store(strains, bend, 16);
    stretch = sub(stretch, v128.load(relaxed));
    bend = sub(bend, v128.load(relaxed, 16));
    const area = load<f32>(element, 16);
    const stress = planeStress(stretch, area * load<f32>(material), material);
    const moment = planeStress(bend, area * load<f32>(material, 4), material);
    sum += <f64>first(add(dot(stress, stretch), dot(moment, bend)));

    const along1 = dots(r1, x11, x22, x12);
    const along2 = dots(r2, x11, x22, x12);
    const christoffel1 = addMul(mul(along1, splat(v11)), along2, splat(v12));
    const christoffel2 = addMul(mul(along1, splat(v12)), along2, splat(v22));
    const s11 = first(stress);
    const s22 = second(stress);
    const s12 = third(stress);
    // Not 0 only where `relaxed` gives stress and stretch different axes.
    const skew = (u12 * (s22 - s11) + s12 * (u11 - u22)) * inverseTrace;
    const p1 = subMul(addMul(mul(r1, splat(s11)), r2, splat(s12 - skew)), n, dot(moment, christoffel1));
    const p2 = subMul(addMul(mul(r2, splat(s22)), r1, splat(s12 + skew)), n, dot(moment, christoffel2));
    const m11 = mul(n, splatX(moment));
    const m22 = mul(n, splatY(moment));
    const m12 = mul(n, splatZ(moment));
    // Tested at the bottom, or V8 would move the work above into the loop.
    let node = nodes;
    do {
      let f = subMul(splat(0), m11, v128.load32_splat(node));
      f = subMul(subMul(f, m22, v128.load32_splat(node, 4)), m12, v128.load32_splat(node, 8));
      f = subMul(subMul(f, p1, v128.load32_splat(node, 12)), p2, v128.load32_splat(node, 16));
      accumulate(force + load<u32>(node, 20), f);
    } while ((node += NODE_BYTES) < end);

    const tilt12: f32 = 0.5 * (v12 * (s11 + s22) + s12 * (v11 + v22));
    const turn = max<f32>((s11 + s22) * inverseTrace, 0);
    v128.store(frames, r1);
    v128.store(frames, r2, 16);
    v128.store(frames, n, 32);
    v128.store(frames, christoffel1, 48);
    v128.store(frames, christoffel2, 64);
    v128.store(frames, positivePart(s11 * v11 + s12 * v12, s22 * v22 + s12 * v12, tilt12, turn), 80);
    element = end;
  }
  store<f64>(energy, load<f64>(energy) + 0.5 * sum);
}
