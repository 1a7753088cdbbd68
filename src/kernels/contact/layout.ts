// The records that TypeScript and the contact kernels share, as byte offsets. Lengths are in metres, in cloth space.

// A job: one cloth, and the lists that its contacts go in.
export const POSITION = 0;
export const PREVIOUS = 4;
/** Where the particles start from: PREVIOUS, or a copy while a substep is taken in slices. */
export const START = 8;
export const COUNT = 12;
/** From collision/clusters.ts. */
export const MEMBERS = 16;
export const CLUSTERS = 20;
/** For each particle, how far it may sink into obstacles. */
export const ALLOWANCE = 24;
/** For each pin, by particle, the deepest that it was found inside an obstacle. */
export const PIN_DEPTH = 28;
export const FIRST_OBSTACLE = 32;
/** Working memory: WORK_BYTES, then 32 bytes a particle, then 128 a cluster. */
export const WORK = 36;
export const QUADS = 40;
export const QUAD_ROOM = 44;
export const QUAD_COUNT = 48;
export const SPANS = 52;
export const SPAN_ROOM = 56;
export const SPAN_COUNT = 60;
export const THICKNESS = 64;
/** Contacts that are this near to touching are listed too. */
export const MARGIN = 68;
/** The most depth that one substep removes. */
export const EASE = 72;
/** Set by the kernel: how many slices the substep needs. */
export const SLICES = 76;
/** Set by the kernel if any pin is inside an obstacle. */
export const PINS_SUNK = 80;
/** Where the substep starts and ends in the frame, for surfaces that deform. */
export const FROM = 84;
export const TO = 88;
/** From collision/clusters.ts. */
export const CHORDS = 92;
export const CELLS = 96;
/** How many times its rest length an edge is taken to be, in looking for its far end. */
export const STRETCH = 100;
/** Counts the substeps. For each particle, in the order of MEMBERS, the count when it was last trapped. */
export const CLOCK = 104;
export const TRAPPED_AT = 108;
/** The particles' normals, and 1 or −1: their sign on a garment's outer side. */
export const NORMAL = 112;
export const OUTER_SIDE = 116;
/** The longest move, in one substep, of a particle against an obstacle that it hits. */
export const IMPACT = 120;
export const JOB_BYTES = 128;
export const WORK_BYTES = 512;

// An obstacle as one cloth sees it. A pose is a position, then a quaternion.
export const LAST_POSE = 0;
export const POSE = 32;
/** The poses at the two ends of the latest substep. */
export const START_POSE = 64;
export const END_POSE = 96;
/** A box's or cylinder's corners. A capsule has bottom, top, middle radius; then sine and tangent of its taper. */
export const LOW = 128;
export const HIGH = 144;
/** No point of it that the cloth can meet is further than this from its position. */
export const EXTENT = 156;
export const KIND = 160;
export const NEXT = 164;
export const FRICTION = 168;
export const STATIC_FRICTION = 172;
/** A lower bound on the distance to the cloth, less the margin. */
export const CLEARANCE = 176;
/** Cloth edges longer than this could cut the surface while their ends stay outside. */
export const SAFE_EDGE = 180;
/** The longest motion that one contact plane can stand for. */
export const SAFE_MOTION = 184;
/** Whether the sums below are wanted. */
export const YIELDS = 188;
/** Σ mass × push on the cloth, with Σ mass in w; then its moment about the obstacle's position. */
export const PUSH = 192;
export const TWIST = 208;
/** How far the cloth has pushed and turned the obstacle from its given pose. */
export const SHIFT = 224;
export const TURN = 240;
/** A capsule is a segment grown by at least this radius. */
export const CORE = 256;
/** A mesh's vertices now and a frame ago, and its tree. */
export const POINTS = 260;
export const LAST_POINTS = 264;
export const TREE = 268;
/** 1 or −1 times a triangle's normal points out of the mesh. 0 if it has no inside. */
export const OUTWARD = 272;
/** The furthest that any of its vertices moves in the frame. */
export const SWELL = 276;
/** What was last found of the mesh: a record for each particle, a vector for each cluster and for each cell. */
export const PARTICLE_CACHE = 280;
export const CACHE_STRIDE = 284;
export const CLUSTER_CACHE = 288;
export const CELL_CACHE = 292;
/** How much nearer than the thickness an edge may come, so that gentle curves need no edge contacts. */
export const DIP = 296;
/** The latest change of SHIFT, then of TURN. */
export const RETREAT = 304;
/** For a limb that cloth is worn on, the radius that an edge sags against; otherwise 0. */
export const GIRTH = 300;
/** Where two obstacles trap cloth between them, the one of lower rank lets go. */
export const RANK = 336;
/** Half the x and the z of the rectangle that a capsule is swept over. */
export const SWEEP = 344;
export const OBSTACLE_BYTES = 352;

/** The ranks: a limb that belongs outside a garment, as a hand does; the scenery; and the body under the garment. */
export const OUTER_LIMB = 0;
export const SCENERY = 1;
export const INNER_LIMB = 2;

export const CAPSULE = 0;
export const BOX = 1;
export const CYLINDER = 2;
export const MESH = 3;

/** A node of a mesh's tree: four boxes, wide, then four children. A triangle's address is marked by adding 1. */
export const NODE_CHILDREN = 96;
export const NODE_BYTES = 112;

/** A particle's cache: where it was and how far the search went; three planes; on a deforming mesh, their motions. */
export const CACHE_PLANES = 16;
export const CACHE_MOTIONS = 64;
export const DEFORMING_CACHE_BYTES = 112;

// A quad: the contacts of four particles with one obstacle, a lane each. It starts with the particles' offsets.
export const QUAD_NORMAL = 16;
/** A particle is clear at the substep's start if normal · position is at least this. */
export const QUAD_LEVEL = 64;
/** How far the surface moves in the substep. */
export const QUAD_MOTION = 80;
/** The push so far, along the normal and by friction. */
export const QUAD_PUSH = 128;
export const QUAD_DRAG = 144;
/** The gap at the substep's start. */
export const QUAD_GAP = 192;
/** The most that the contact may push, and a mask for whether it has friction. */
export const QUAD_LIMIT = 208;
export const QUAD_GRIP = 224;
export const QUAD_OBSTACLE = 240;
/** The quad that was listed before for the same particles, or 0. */
export const QUAD_EARLIER = 244;
export const QUAD_BYTES = 256;

// A span: a contact at a point between three particles. It starts with their offsets.
export const SPAN_OBSTACLE = 12;
/** The point's barycentric weights, then the push so far. */
export const SPAN_WEIGHTS = 16;
export const SPAN_PUSH = 28;
/** The normal, then the level. */
export const SPAN_PLANE = 32;
export const SPAN_MOTION = 48;
export const SPAN_DRAG = 64;
export const SPAN_BYTES = 80;
