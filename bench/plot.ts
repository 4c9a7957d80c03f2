// Rate-distortion curves as SVG.

export interface Curve {
  name: string;
  /** Dashed. */
  isPeer: boolean;
  points: { rate: number; psnr: number; ssim: number }[];
}

/** Okabe and Ito's colours, which the colour-blind can tell apart. */
const COLOURS = ['#0072b2', '#009e73', '#56b4e9', '#000000', '#d55e00', '#e69f00'];
const PANEL = { width: 380, height: 280, left: 60, top: 44, gap: 80 };
const LEGEND_COLUMNS = 3;
const MOST_TICKS = 7;

function label(x: number, y: number, words: string, anchor = 'middle'): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" text-anchor="${anchor}">${words}</text>`;
}

function stroke(curve: Curve, n: number): string {
  return `fill="none" stroke="${COLOURS[n]}" stroke-width="2"${curve.isPeer ? ' stroke-dasharray="6 3"' : ''}`;
}

/** Round numbers that span some values, and where a value lies among them, from 0 to 1. */
function axis(values: number[]): { ticks: number[]; share(value: number): number } {
  const least = Math.min(...values);
  const most = Math.max(...values);
  const unit = 10 ** Math.floor(Math.log10((most - least) / MOST_TICKS));
  const step = unit * ([1, 2, 5].find((times) => (most - least) / (times * unit) <= MOST_TICKS) ?? 10);
  const first = Math.floor(least / step);
  const last = Math.ceil(most / step);
  const ticks = Array.from({ length: last - first + 1 }, (_, n) => Number(((first + n) * step).toPrecision(6)));
  return { ticks, share: (value) => (value / step - first) / (last - first) };
}

function panel(curves: Curve[], measure: 'psnr' | 'ssim', title: string, left: number): string[] {
  const { width, height, top } = PANEL;
  const points = curves.flatMap((curve) => curve.points);
  const across = axis(points.map(({ rate }) => rate));
  const up = axis(points.map((point) => point[measure]));
  const x = (rate: number): number => Math.round(left + width * across.share(rate));
  const y = (value: number): number => Math.round(top + height * (1 - up.share(value)));
  const path = (curve: Curve): string => curve.points.map((point) => `${x(point.rate)},${y(point[measure])}`).join(' ');
  return [
    label(left, top - 14, title, 'start'),
    label(left + width / 2, top + height + 38, 'Mbit/s, measured'),
    ...across.ticks.map(
      (tick) => `<path d="M${x(tick)} ${top}v${height}" stroke="#ddd"/>${label(x(tick), top + height + 18, `${tick}`)}`,
    ),
    ...up.ticks.map(
      (tick) =>
        `<path d="M${left} ${y(tick)}h${width}" stroke="#ddd"/>${label(left - 8, y(tick) + 4, `${tick}`, 'end')}`,
    ),
    ...curves.map((curve, n) => `<polyline points="${path(curve)}" ${stroke(curve, n)}/>`),
  ];
}

/** PSNR and SSIM side by side. */
export function plotCurves(title: string, curves: Curve[]): string {
  const { width, height, left, top, gap } = PANEL;
  const legend = curves.map((curve, n) => {
    const x = left + (n % LEGEND_COLUMNS) * 290;
    const y = top + height + 66 + Math.floor(n / LEGEND_COLUMNS) * 22;
    return `<path d="M${x} ${y}h30" ${stroke(curve, n)}/>${label(x + 38, y + 4, curve.name, 'start')}`;
  });
  const size = `width="${left + 2 * width + gap + 30}" height="${top + height + 110}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">`,
    `<rect ${size} fill="#fff"/>`,
    ...panel(curves, 'psnr', `${title}: luma PSNR, dB`, left),
    ...panel(curves, 'ssim', 'Luma SSIM', left + width + gap),
    ...legend,
    '</svg>',
    '',
  ].join('\n');
}
