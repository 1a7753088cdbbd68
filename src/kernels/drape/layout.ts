// The records that the drape kernels and TypeScript share, as byte offsets. A force of 1 is the weight of an average
// particle, and a row's weight is its force for each metre of error: the square of the paper's w.

// An edge starts with the offsets of its two particles.
export const EDGE = 48;
export const REST = 8;
/** The weight of its length row, and the least that this may fall to. */
export const STIFFNESS = 12;
export const SOFTEST = 16;
/** The weight of a row that resists its turning, adapted so that the linearisation holds. */
export const BRAKE = 20;
/** `BRAKE` plus what tension and bending add in this iteration. */
export const ACROSS = 24;
/** Not 0 for the diagonal of a quad, which changes length as the quad shears. */
export const IS_DIAGONAL = 28;
export const DIRECTION = 32;

// A quad starts with the offsets of its four particles.
export const QUAD = 128;
/** Its sides ab, bc, cd and da, then its diagonals ac and bd. */
export const QUAD_EDGES = 16;
export const QUAD_REST = 40;
export const QUAD_WEIGHT = 44;
/** The gradient of its shear at each corner. */
export const GRADIENTS = 48;
/** |a − b + c − d|² at rest, and the most by which it may grow for free. */
export const QUAD_TWIST = 112;
export const QUAD_MAX_FOLD = 116;

// A dynamic anchor holds Σ SHARES(i) · particle(i) to a plane. It starts with the offsets of its four particles.
export const ANCHOR = 80;
export const SHARES = 16;
/** The normal, then the level. */
export const PLANE = 32;
/** The weights of its rows along the normal and across it. Until it is weighed, the second is the friction coefficient. */
export const PUSH = 48;
export const GRIP = 52;
/** Not 0 if its particles lie on one triangle. `JOINS` then holds the edges from the first to the second, and so on round. */
export const IS_JOINED = 56;
export const JOINS = 64;

// The matrix has x, y and z of each particle on its diagonal. Then come each particle's xy, yz and zx, and then for each
// edge its block: xx, yy, zz; xy, yz, zx; and yx, zy, xz.
export const EDGE_VALUES = 36;
