// Draws lines on logarithmic axes as SVG.
/** `decades` are the lowest and highest powers of ten. */
type Axes = Record<"x" | "y", { label: string; decades: number[] }>;
type Colours = Record<string, string>;

export interface Panel {
  title: string;
  /** The points, as [x, y], of each named line. */
  series: Record<string, number[][]>;
}

const PANEL = { width: 300, height: 250, left: 52, top: 54 };
const INK = "#333";

const text = (x: number | string, y: number | string, label: string | number, more = 'text-anchor="middle"') =>
  `<text x="${x}" y="${y}" ${more}>${label}</text>`;
const decades = ([low, high]: number[]) => Array.from({ length: high - low + 1 }, (_, i) => Number(`1e${low + i}`));

function panel({ title, series }: Panel, index: number, { x, y }: Axes, colours: Colours) {
  const { width, height, left, top } = PANEL;
  const along = (value: number, [low, high]: number[]) => (Math.log10(value) - low) / (high - low);
  const px = (value: number) => (width * along(value, x.decades)).toFixed(1);
  const py = (value: number) => (height * (1 - along(value, y.decades))).toFixed(1);
  const grid = (path: string) => `<path d="${path}" stroke="#ddd"/>`;
  const lines = Object.entries(series).map(([name, points]) => {
    const dots = points.map(([a, b]) => `<circle cx="${px(a)}" cy="${py(b)}" r="2.5"/>`).join("");
    const path = points.map(([a, b]) => `${px(a)},${py(b)}`).join(" ");
    return `<g fill="${colours[name]}"><polyline points="${path}" fill="none" stroke="${colours[name]}" stroke-width="2"/>${dots}</g>`;
  });
  return [
    `<g transform="translate(${left + 14 + index * (width + left)} ${top})">`,
    text(width / 2, -8, title, 'text-anchor="middle" font-weight="bold"'),
    ...decades(x.decades).map((value) => grid(`M${px(value)} 0V${height}`) + text(px(value), height + 16, value)),
    ...decades(y.decades).map(
      (value) => grid(`M0 ${py(value)}H${width}`) + text(-6, py(value), value, 'text-anchor="end" dy="4"'),
    ),
    text(width / 2, height + 36, x.label),
    `<svg width="${width}" height="${height}">${lines.join("")}</svg></g>`,
  ].join("\n");
}

export function plot(panels: Panel[], axes: Axes, colours: Colours) {
  const width = panels.length * (PANEL.width + PANEL.left) + 34;
  const height = PANEL.top + PANEL.height + 48;
  const legend = Object.entries(colours).map(([name, colour], i) =>
    text(PANEL.left + 14 + 230 * i, 20, `● ${name}`, `fill="${colour}" font-weight="bold"`),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12" fill="${INK}">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(-PANEL.top - PANEL.height / 2, 16, axes.y.label, 'text-anchor="middle" transform="rotate(-90)"'),
    ...legend,
    ...panels.map((each, i) => panel(each, i, axes, colours)),
    "</svg>\n",
  ].join("\n");
}
