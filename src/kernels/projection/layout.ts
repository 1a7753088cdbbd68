// One step of fast projection on all edges at once (Liu, eq. 3.2 and 3.3):
//
//   (J W Jᵀ + D) λ = C + J d        Δx = d − W Jᵀ λ
//
// The mobility W is M⁻¹ in the thesis. Here it is a 3×3 matrix for each particle, which also holds its contacts, and d
// is the move that takes it out of them. So contacts add no rows, and the matrix keeps one pattern.
//
//   rows      16 bytes an edge: the offsets of its two particles, the offset of its length in the bundles, unused
//   ends      32 bytes for each end of an edge: the gradient g of its length there, with the length in w; then W g
//   pairs     8 bytes for each two ends that meet at a particle: their offsets in `ends`
//   mobility  48 bytes a particle: the three rows of W
//   planes    32 bytes a contact: the normal, with the gap in w; the particle's offset; the gap as last measured

export const PLANE_GAP = 12;
export const PLANE_PARTICLE = 16;
export const PLANE_TRIED = 20;

/** A contact gives this share as much as its particle would with nothing to hold it. */
export const CONTACT_COMPLIANCE = 1e-4;
