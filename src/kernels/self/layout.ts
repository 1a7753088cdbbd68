// The records that the cloth-against-cloth kernels and TypeScript share, as byte offsets. All addresses in them are absolute.

// A point is a particle's four positions.
export const POINT = 64;
/** Where it is now, with its inverse mass. */
export const NOW = 0;
/** Where the last solve left it. Layers are apart there, whatever obstacles did next, so this says which side is which. */
export const SAFE = 16;
/** The path that the last search expected. During a search, `START` is working space. */
export const START = 32;
export const END = 48;
/** `START`'s w during a search: the distance along the cloth from its nearest pin. */
export const DEPTH = 44;
/** `END`'s w: not 0 if one of the particle's triangles cuts another. */
export const TANGLED = 60;

// A pair is two features that may touch: five points, then the distance to keep. The vector between the features is
//
//   (p0 − p1) + s (p2 − p0) + t (p3 − p4)
//
// for a triangle abc and a vertex v (a, v, b, c, a), and for the edges ab and cd (a, c, b, c, d).
export const PAIR = 24;
export const THICKNESS = 20;

// A row is the constraint NORMAL · Σ WEIGHTS(i) · point(i) ≥ DISTANCE. It starts with its four points.
export const ROW = 64;
export const WEIGHTS = 16;
export const NORMAL = 32;
export const DISTANCE = 44;
/** Each point's share of a correction. Until they are known, this holds the row's pair and its present gap. */
export const SHARES = 48;
export const SOURCE = 48;
export const GAP = 52;

// A node bounds a patch of cloth: its box at `SAFE`, its box at `END`, and the box of its unit normals at both.
export const NODE = 128;
export const LATER = 32;
export const NORMALS = 64;
/** A leaf's four points, or the start and the end of a branch's children. */
export const PARTS = 96;
export const LEVEL = 112;
/** A leaf's own features, or whether a branch is one small patch. See collision/self/tree.ts. */
export const FLAGS = 116;
/** The node's entry in the sheet's tree. */
export const ENTRY = 120;

/** A search's working space: lanes for `measure`, a batch of pairs, then their rows. */
export const SEARCH_BYTES = 24576;
/** The pairs that a search may write past the end of its list. */
export const SPARE_PAIRS = 520;
