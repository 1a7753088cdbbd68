// Outfits for the playground's figure, modelled in the ways that artists do. Each says what must move and what must not.
import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import { JOINTS, SIDES } from "../../scenes/figure/body.js";
import { Figure } from "../../scenes/figure/figure.js";
import { BODICE, below, boneIndex, coatPieces, createOutfit, limbSkin, trunkSkin } from "../../scenes/figure/outfit.js";

const piece = (colour, hoops, more = {}) => ({ hoops, columns: 32, skin: trunkSkin, colour: () => colour, ...more });
const skirt = (hem, radius, ease = 0) => [
  [1.08, 0.146 + ease, 0.11 + ease],
  [0.98, 0.18 + 2 * ease, 0.14 + 2 * ease],
  [hem, radius, 0.92 * radius],
];
const bodice = piece("#a03050", BODICE);
const ball = (x, y, z, r, more) =>
  piece(
    "#ffd040",
    [-1, -0.6, 0.6, 1].map((at) => [y - r * at, r * Math.sqrt(1 - at * at), r * Math.sqrt(1 - at * at), x, z]),
    { columns: 8, ...more },
  );
const legSkin = (side) => limbSkin("hips", [`thigh${side}`, 1, 0.85], [`shin${side}`, 0.57, 0.45]);
const armSkin = (side) => limbSkin("chest", [`upperArm${side}`, 1.52, 1.42], [`forearm${side}`, 1.21, 1.11]);
const legwear = (ease, top) =>
  SIDES.map(([side, x]) =>
    piece(
      "#303030",
      [
        [0.9, 0.094, 0.084],
        [0.8, 0.088, 0.088],
        [0.68, 0.076, 0.091],
        [0.5, 0.062, 0.095],
        [0.34, 0.072, 0.097],
        [0.16, 0.048, 0.1],
      ]
        .filter(([y]) => y <= top)
        .map(([y, radius, at]) => [y, radius - 0.008 + ease, radius + ease, at * x]),
      { columns: 16, skin: legSkin(side) },
    ),
  );
const cuffs = SIDES.map(([side, x]) =>
  piece(
    "#ffffff",
    [
      [1, 0.04, 0.042, 0.28 * x],
      [0.94, 0.05, 0.055, 0.29 * x],
    ],
    { columns: 12, skin: armSkin(side) },
  ),
);
const CLOAK = [
  [1.52, 0.08, 0.08],
  [1.46, 0.2, 0.125],
  [1.3, 0.25, 0.17],
  [0.4, 0.36, 0.34],
];
const chest = () => [[boneIndex("chest"), 1]];

/** Adds three chains of four bones that lie in the cloak, and returns its skin. */
function addCloakBones({ skeleton }) {
  const first = skeleton.bones.length;
  for (const turn of [0.36, 0.5, 0.64]) {
    let [parent, from] = [skeleton.bones[boneIndex("chest")], [0, 1.26, 0]];
    for (const [y, halfWidth, halfDepth] of [
      [1.44, 0.2, 0.125],
      [1.18, 0.26, 0.19],
      [0.92, 0.29, 0.235],
      [0.66, 0.32, 0.285],
    ]) {
      const at = [halfWidth * Math.sin(2 * Math.PI * turn), y, halfDepth * Math.cos(2 * Math.PI * turn)];
      parent = new Bone(
        `b${skeleton.bones.length}`,
        skeleton,
        parent,
        Matrix.Translation(...at.map((value, k) => value - from[k])),
      );
      from = at;
    }
  }
  return (x, y) => {
    const own = below(y, 1.48, 1.38);
    const link = Math.min(3, Math.max(0, Math.floor((1.44 - y) / 0.26)));
    return [
      [boneIndex("chest"), 1 - own],
      [first + 4 * (x > 0.09 ? 0 : x < -0.09 ? 2 : 1) + link, own],
    ];
  };
}

/** Deletes the figure's triangles that have a corner which passes the test. */
function deleteBody({ body }, test) {
  body.makeGeometryUnique();
  const positions = body.getVerticesData("position");
  const indices = Array.from(body.getIndices());
  const isGone = (v) => test(...positions.slice(3 * v, 3 * v + 3));
  body.setIndices(indices.filter((_, i) => !indices.slice(i - (i % 3), i - (i % 3) + 3).some(isGone)));
}

export const layeredPieces = () => [
  piece("#a03050", skirt(0.55, 0.34, 0.004)),
  piece("#f0f0f0", skirt(0.5, 0.325)),
  piece(
    "#80b0e0",
    [
      [1.08, 0.155, 0.119],
      [0.98, 0.197, 0.157],
      [0.68, 0.305, 0.275],
    ],
    { columns: 8, arc: () => [-0.11, 0.11] },
  ),
  piece(
    "#ffc0d0",
    [
      [0.6, 0.328, 0.3],
      [0.53, 0.37, 0.345],
    ],
    { columns: 64 },
  ),
  ball(0.15, 0.75, -0.205, 0.025),
];

/** Each gives the pieces whose lowest vertices must move, and the pieces of which none may. */
const COSTUMES = {
  coat() {
    const pieces = coatPieces();
    return [pieces.filter(({ arc }) => arc), pieces.filter(({ arc }) => !arc)];
  },
  "layered dress": () => [layeredPieces(), [bodice, ...legwear(0.002, 0.7), ...cuffs]],
  "layered dress with no body under it"(figure) {
    deleteBody(figure, (x, y) => Math.abs(x) < 0.175 && y > 0.62 && y < 1.48);
    return [layeredPieces(), [bodice, ...cuffs]];
  },
  "thick gown": () => [[piece("#406040", skirt(0.1, 0.42, 0.01), { thickness: 0.008 })], [bodice]],
  "tiered skirt": () => [
    [
      piece("#e0a0a0", [
        [0.62, 0.29, 0.265],
        [0.25, 0.42, 0.39],
      ]),
    ],
    [bodice],
    [piece("#a06060", skirt(0.6, 0.3))],
  ],
  "cloak on its own bones": (figure) => [
    [piece("#305080", CLOAK, { columns: 20, arc: () => [0.29, 0.71], skin: addCloakBones(figure) })],
    [],
  ],
  "thick cloak on its own bones": (figure) => [
    [piece("#305080", CLOAK, { columns: 20, arc: () => [0.29, 0.71], thickness: 0.012, skin: addCloakBones(figure) })],
    [],
  ],
  "two-sided cape": () => [
    [
      [0.3, 0.7],
      [0.7, 0.3],
    ].map((arc) => piece("#803030", CLOAK, { columns: 16, arc: () => arc, skin: chest })),
    [],
  ],
  "belted tabard": () => [
    [0, 0.5].map((turn) =>
      piece("#803030", [...BODICE.slice(1), [0.98, 0.165, 0.135], [0.55, 0.18, 0.17]], {
        columns: 8,
        arc: () => [turn - 0.12, turn + 0.12],
      }),
    ),
    [
      piece(
        "#302010",
        [
          [1.125, 0.146, 0.113],
          [1.075, 0.156, 0.121],
        ],
        { thickness: 0.005 },
      ),
    ],
  ],
  poncho: () => [
    [
      piece(
        "#c08030",
        [
          [1.54, 0.07, 0.07],
          [1.49, 0.22, 0.11],
          [1.42, 0.29, 0.15],
          [1, 0.42, 0.26],
        ],
        { skin: chest },
      ),
    ],
    [],
  ],
  scarf: () => [
    [
      piece(
        "#c03030",
        [
          [1.52, 0.09, 0.085],
          [1.42, 0.15, 0.14],
          [1.05, 0.16, 0.16],
        ],
        { columns: 3, arc: () => [0.44, 0.56] },
      ),
    ],
    [
      piece(
        "#c03030",
        [
          [1.57, 0.07, 0.072],
          [1.51, 0.088, 0.082],
        ],
        { skin: chest },
      ),
    ],
  ],
  "bell sleeves": () => [
    SIDES.map(([side, x]) =>
      piece(
        "#6040a0",
        [
          [1.44, 0.064, 0.068, 0.194 * x],
          [1.25, 0.056, 0.06, 0.235 * x],
          [0.92, 0.125, 0.16, 0.31 * x, -0.03],
        ],
        { columns: 16, skin: armSkin(side) },
      ),
    ),
    [bodice],
  ],
  "cape over a skirt": () => [
    [
      piece("#305080", [...CLOAK.slice(0, 3), [0.6, 0.38, 0.35]], {
        columns: 16,
        arc: () => [0.33, 0.67],
        skin: chest,
      }),
      piece("#a03050", skirt(0.55, 0.32)),
    ],
    [bodice],
  ],
  "short skirt on the hips alone": () => [
    [piece("#a03050", skirt(0.82, 0.25), { skin: () => [[boneIndex("hips"), 1]] })],
    [bodice],
  ],
  "trousers, a pack and a shield": () => [
    [],
    [
      bodice,
      ...legwear(0.02, 1),
      ball(0, 1.25, -0.24, 0.13, { skin: chest }),
      piece(
        "#808080",
        [
          [1.5, 0.6, 0.4],
          [0.9, 0.6, 0.4],
        ],
        { columns: 6, arc: () => [0.44, 0.56], thickness: 0.025, skin: chest },
      ),
      piece(
        "#808080",
        [
          [1, 0.02, 0.008, 0.2, -0.12],
          [0.3, 0.02, 0.008, 0.25, -0.3],
        ],
        { columns: 6, skin: () => [[boneIndex("hips"), 1]] },
      ),
    ],
  ],
};

export const COSTUME_NAMES = Object.keys(COSTUMES);

/** Puts a costume on a figure, as one mesh. `loose` and `firm` hold a list of vertex indices for each such piece. */
export function wearCostume(figure, name) {
  const [loose, firm, others = []] = COSTUMES[name](figure);
  const pieces = [...loose, ...firm, ...others];
  let start = 0;
  const lists = pieces.map((one) => {
    const alone = createOutfit("piece", figure, [one]);
    const list = Array.from({ length: alone.getTotalVertices() }, (_, v) => start + v);
    start += list.length;
    alone.dispose();
    return list;
  });
  const mesh = createOutfit("outfit", figure, pieces);
  return { mesh, loose: lists.slice(0, loose.length), firm: lists.slice(loose.length, loose.length + firm.length) };
}

/** As `figure.pose`, leaving a costume's own bones at rest. */
export function poseFigure({ skeleton, root }, clip, seconds) {
  Figure.prototype.pose.call({ skeleton: { bones: skeleton.bones.slice(0, JOINTS.length) } }, clip, seconds);
  root.getScene().incrementRenderId();
}
