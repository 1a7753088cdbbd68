// The records that solvers/shell/elements.ts and energy.ts write. A "triple" is a symmetric 2×2 tensor in a vector:
// components 11, 22 and 12, the last doubled for a strain.

/** An element: 0 its curvature at rest, a triple; 16 its area; 20 how many nodes it has. Its nodes follow. */
export const ELEMENT_BYTES: usize = 24;
/** A node: 0 its weights in the curvature, a triple; 12 and 16 in the two tangents; 20 its offset in a vector. */
export const NODE_BYTES: usize = 24;

/** An element's strain: 0 the membrane's and 16 the change of curvature, both triples. */
export const STRAIN_BYTES: usize = 32;

/**
 * What an element's stiffness needs of its state: 0, 16 and 32 the columns of its rotation; 48 and 64 the Christoffel
 * symbols, two triples; 80 the tension that resists tilting, a triple, and then the tension that resists turning.
 */
export const FRAME_BYTES: usize = 96;

/** The moments or membrane forces of plane stress. `material` is: membrane stiffness, bending rigidity, Poisson's ratio. */
export function planeStress(strain: v128, stiffness: f32, material: usize): v128 {
  const poisson = load<f32>(material, 8);
  const direct = f32x4.mul(strain, f32x4.replace_lane(f32x4(1, 1, 0, 0), 2, 0.5 * (1 - poisson)));
  const crossed = f32x4.mul(v128.shuffle<f32>(strain, f32x4.splat(0), 1, 0, 4, 4), f32x4.splat(poisson));
  return f32x4.mul(f32x4.add(direct, crossed), f32x4.splat(stiffness));
}
