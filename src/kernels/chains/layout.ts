// The records that TypeScript and the chain kernels share, as byte offsets. Lengths are in metres, in cloth space.

// A job: all the chains of one bone cloth. First come addresses, and each list is followed by its end.
/** The scene's pose in this frame and in the last: a map for each base, then a local transform for each other node. */
export const INPUT = 0;
export const LAST_INPUT = 4;
/** The nodes, parents first: the bases, those that are only posed, then the joints and what is below them. */
export const BASES = 8;
export const POSED_NODES = 12;
export const SWINGING_NODES = 16;
export const NODES_END = 20;
export const COLLIDERS = 24;
export const COLLIDERS_END = 28;
export const CENTRES = 32;
export const CENTRES_END = 36;
/** The bones, then the links between chains, then their diagonals. */
export const SPANS = 40;
export const LINKS = 44;
export const DIAGONALS = 48;
export const SPANS_END = 52;
/** A vector for each particle: the tip of each joint, then the head of each chain. */
export const POSITION = 56;
export const VELOCITY = 60;
/** Where a substep starts and ends. The last substep's end is what is drawn. */
export const START = 64;
export const END = 68;
/** What keeping the lengths of the bones below a particle has moved their tips by in this substep. */
export const RECOIL = 72;
/** Where the animation alone would put it, at the substep's end and at its start. */
export const TARGET = 76;
export const LAST_TARGET = 80;
/** The air's velocity, or 0 for still air. */
export const WIND = 84;
/** A float for each particle: its distance from the obstacle in hand. */
export const GAPS = 88;
/** The bytes of the tips' vectors, and of all particles'. */
export const TIP_BYTES = 92;
export const PARTICLE_BYTES = 96;
/** The first of the records of collision/neighbour.ts, or 0. */
export const FIRST_OBSTACLE = 100;
/** Whether the joints move by VRM's law. Otherwise they are cloth. */
export const SPRINGS = 104;
export const SECONDS = 108;
export const GRAVITY = 112;
export const THICKNESS = 128;
/** Of the greatest angle between a bone and its pose. */
export const COSINE = 132;
export const SINE = 136;
/** The braking by air that meets the cloth face on, in m/s² per (m/s)², and by air that runs along it. */
export const FACE_DRAG = 140;
export const SKIN_DRAG = 144;
/** Whether springs have yet to take a substep from their pose. */
export const STARTING = 148;
/** Where in the frame the posed nodes are, from 0 to 1, or NaN if the input has changed since. */
export const POSED_AT = 152;
/** Room for the maps of an obstacle at the substep's two ends. */
export const MAPS = 160;
export const JOB_BYTES = 288;

// A local transform starts with the translation.
export const LOCAL_ROTATION = 16;
export const LOCAL_SCALE = 32;
export const LOCAL_BYTES = 48;

// A node starts with its map as simulated. The map that the animation alone gives is kept only for swinging cloth.
export const NODE_PARENT = 64;
export const NODE_POSED_PARENT = 68;
/** Its joint, or 0. */
export const NODE_JOINT = 72;
export const NODE_POSED = 80;
export const NODE_BYTES = 144;

// A joint starts with its tip in its node's space, and the tip's radius.
/** A spring's accelerations for a rig of scale 1: its gravity, and in w its pull towards the pose. */
export const JOINT_FORCES = 16;
/** The turn from its pose, in its parent's space. */
export const JOINT_SWING = 32;
/** Particles, as offsets: its tip, its head, and the tips on each side of it, which may be its own. */
export const JOINT_TIP = 48;
export const JOINT_HEAD = 52;
export const JOINT_LEFT = 56;
export const JOINT_RIGHT = 60;
/** Where its local rotation is written. */
export const JOINT_OUTPUT = 64;
/** A spring's drag in 1/s, or cloth's ω towards its pose in rad/s. */
export const JOINT_RATE = 68;
export const JOINT_CENTRE = 72;
/** A list of its colliders' addresses, which ends with 0. */
export const JOINT_COLLIDERS = 76;
export const JOINT_BYTES = 80;

// A spring's collider starts with a point in its node's space, and the radius. A sphere is a capsule of no length.
/** The way to a capsule's other end, or a plane's normal. */
export const COLLIDER_AXIS = 16;
/** The same two in cloth space. */
export const COLLIDER_PLACED = 32;
export const COLLIDER_NODE = 64;
export const COLLIDER_KIND = 68;
export const COLLIDER_BYTES = 80;

export const SOLID = 0;
export const HOLLOW = 1;
export const PLANE = 2;

// A centre starts with its node's map at the substep's start.
/** The node's motion since. */
export const CENTRE_MOTION = 64;
export const CENTRE_NODE = 128;
export const CENTRE_BYTES = 144;

// A span is a line between two particles, and starts with their offsets. Only the first may be a head.
export const SPAN_LENGTH = 8;
export const SPAN_BYTES = 12;
