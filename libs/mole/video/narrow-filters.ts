// The filters between a narrow line and the studio's 720 samples. Stored baseband depends on the lifting filters' every
// bit, so they are Lagrange polynomials, which need only arithmetic that is the same on every machine.
import { NARROW_PASSES, NARROW_WEIGHT_BITS } from '#kernel';

export const STUDIO_WIDTH = 720;
/** For each narrow width, how many of the studio's samples its picture covers; the rest is black, half on each side. */
export const ACTIVE_WIDTHS: ReadonlyMap<number, number> = new Map([
  [704, 704],
  [544, 720],
  [528, 704],
  [480, 720],
  [352, 704],
  [640, 720],
]);

const WEIGHT_ONE = 1 << NARROW_WEIGHT_BITS;
const TAPS = 8;
const LOBES = 2;

export interface Filter {
  first: number;
  wide: number;
  own: number;
  column: number;
  weights: number[];
}

export interface PlaneFilters {
  /** One for each narrow sample. */
  carriers: Filter[];
  lowPass: Filter[];
  /** One for each other sample of the active line. */
  fillers: Filter[];
}

function range(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, n) => first + n);
}

/** Whole weights with a gain of exactly one. */
function quantised(exact: readonly number[]): number[] {
  const sum = exact.reduce((a, b) => a + b);
  const weights = exact.map((weight) => Math.round((weight * WEIGHT_ONE) / sum));
  weights[weights.indexOf(Math.max(...weights))] += WEIGHT_ONE - weights.reduce((a, b) => a + b);
  return weights;
}

function lagrange(nodes: readonly number[], at: number): number[] {
  return quantised(
    nodes.map((node, n) =>
      nodes.reduce((weight, other, m) => (m === n ? weight : (weight * (at - other)) / (node - other)), 1),
    ),
  );
}

function lanczos(x: number): number {
  if (Math.abs(x) < 1e-9) return 1;
  return Math.abs(x) < LOBES
    ? (Math.sin(Math.PI * x) * Math.sin((Math.PI * x) / LOBES) * LOBES) / (Math.PI * x) ** 2
    : 0;
}

/** `step` is 1 for luma, and 2 for chroma, which is sited on the even luma samples. */
export function planeFilters(lumaWidth: number, step: 1 | 2): PlaneFilters {
  const active = ACTIVE_WIDTHS.get(lumaWidth) ?? STUDIO_WIDTH;
  const width = lumaWidth / step;
  const left = (STUDIO_WIDTH - active) / 2;
  const ratio = active / lumaWidth;
  const toWide = (x: number): number => ((x * step + 0.5) * ratio - 0.5 + left) / step;
  const toNarrow = (wide: number): number => ((wide * step + 0.5 - left) / ratio - 0.5) / step;
  const within = (x: number): number => Math.min(Math.max(x, 0), width - 1);
  const columnOf = (x: number): number => (within(x) * step) >> 4;
  const carrierOf = (x: number): number => Math.round(toWide(x));
  const activeFirst = left / step;
  const activeEnd = (left + active) / step;

  const carriers = range(0, width).map((x) => {
    const reach = Math.min(NARROW_PASSES - 1, x, width - 1 - x);
    const nodes = range(x - reach, x + reach + 1).map((other) =>
      other % NARROW_PASSES < x % NARROW_PASSES ? toNarrow(carrierOf(other)) : other,
    );
    const weights = lagrange(nodes, toNarrow(carrierOf(x)));
    return {
      first: x - reach,
      wide: carrierOf(x),
      own: weights[reach],
      column: columnOf(x),
      weights: weights.with(reach, 0),
    };
  });
  const taken = new Set(carriers.map((carrier) => carrier.wide));
  const fillers = range(activeFirst, activeEnd)
    .filter((wide) => !taken.has(wide))
    .map((wide) => {
      const at = within(toNarrow(wide));
      const before = Math.min(Math.floor(at), width - 2);
      const reach = Math.min(TAPS / 2, before + 1, width - 1 - before);
      const first = before + 1 - reach;
      return {
        first,
        wide,
        own: 0,
        column: columnOf(Math.round(at)),
        weights: lagrange(range(first, first + 2 * reach), at),
      };
    });
  const lowPass = range(0, width).map((x) => {
    const first = Math.min(Math.max(Math.floor(toWide(x)) + 1 - TAPS / 2, activeFirst), activeEnd - TAPS);
    const weights = quantised(range(first, first + TAPS).map((wide) => lanczos((wide - toWide(x)) / ratio)));
    return { first, wide: carrierOf(x), own: 0, column: columnOf(x), weights };
  });
  return { carriers, lowPass, fillers };
}
