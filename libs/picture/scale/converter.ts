import { frameBytes, type FrameFormat } from '#support';
import type { MixKernel } from '../mix/mix-kernel.js';
import { displayAspect, fillBlack, type PackedPlane, packedPlanes, type Shape } from '../planes.js';

const LOBES = 3;
const WEIGHT_ONE = 1 << 14;
/** Shapes this close are taken as the same, so that 704 and 720 samples of one picture do not get bars. */
const ASPECT_TOLERANCE = 0.04;

/** The inputs that one output sample or line is made from: `count` of them, from `first`, `step` apart. */
interface Window {
  first: number;
  step: number;
  count: number;
  /** Where the output lies among them, counted in steps. */
  centre: number;
}

interface Table {
  address: number;
  taps: number;
}

interface PlanePlan {
  from: PackedPlane;
  /** The part of the output's plane that the picture fills. */
  to: PackedPlane & { stride: number };
  rows?: Table;
  columns: Table;
}

interface Rectangle {
  left: number;
  top: number;
  width: number;
  height: number;
}

function lanczos(x: number): number {
  if (Math.abs(x) < 1e-9) return 1;
  if (Math.abs(x) >= LOBES) return 0;
  return (LOBES * Math.sin(Math.PI * x) * Math.sin((Math.PI * x) / LOBES)) / (Math.PI * x) ** 2;
}

/** Where a picture lies in a frame of another shape: all of it, with bars on two sides. */
export function fitPicture(from: Shape, to: Shape): Rectangle {
  const ratio = displayAspect(from) / displayAspect(to);
  // Bars are multiples of four lines, so that they hold whole lines of each field's chroma.
  const bar = (size: number, share: number): number =>
    share > 1 - ASPECT_TOLERANCE ? 0 : 4 * Math.floor((size * (1 - share)) / 8);
  const left = bar(to.width, ratio);
  const top = bar(to.height, 1 / ratio);
  return { left, top, width: to.width - 2 * left, height: to.height - 2 * top };
}

/** Brings frames of one size, chroma format, depth and field order to another, of 8 bits. */
export class Converter {
  private readonly input: number;
  private readonly between: number;
  private readonly output: number;
  private readonly plans: PlanePlan[];

  constructor(
    private readonly kernel: MixKernel,
    private readonly from: FrameFormat,
    private readonly to: FrameFormat,
  ) {
    this.input = kernel.allocate(frameBytes(from));
    // A filter's unused taps may reach a few lines past the last.
    this.between = kernel.allocate(to.width * (from.height + 32));
    this.output = kernel.allocate(frameBytes(to));
    const fit = fitPicture(from, to);
    const outputs = packedPlanes(to);
    this.plans = packedPlanes(from).map((plane, n) => this.planPlane(plane, outputs[n], fit));
    fillBlack(kernel.bytes(this.output, frameBytes(to)), to);
  }

  /** Gives a view that lasts until the next call. */
  convert(samples: Uint8Array): Uint8Array {
    const { exports } = this.kernel;
    this.kernel.bytes(this.input, samples.length).set(samples);
    if (this.from.bitDepth === 10) exports.narrow(this.input, this.input, samples.length / 2);
    const lineStep = this.from.fieldOrder === 'progressive' ? 1 : 2;
    for (const { from, to, rows, columns } of this.plans) {
      const input = this.input + from.offset;
      if (rows) {
        exports.resampleRows(this.between, to.width, to.width, input, from.width, from.height, rows.address, rows.taps);
      }
      const lines = rows ? this.between : input;
      const output = this.output + to.offset;
      exports.resampleColumns(output, to.stride, to.height, lines, to.width, lineStep, columns.address, columns.taps);
    }
    return this.kernel.bytes(this.output, frameBytes(this.to));
  }

  private planPlane(from: PackedPlane, whole: PackedPlane, fit: Rectangle): PlanePlan {
    const across = whole.width < this.to.width ? 2 : 1;
    const down = whole.height < this.to.height ? 2 : 1;
    const width = whole.width - (2 * fit.left) / across;
    const height = whole.height - (2 * fit.top) / down;
    const offset = whole.offset + (fit.top / down) * whole.width + fit.left / across;
    const to = { offset, stride: whole.width, width, height };
    const lumaScale = this.from.width / fit.width;
    const fromAcross = from.width < this.from.width ? 2 : 1;
    // H.262 figure 6-1: chroma is sited on the first of its luma samples.
    const rowWindow = (x: number): Window => ({
      first: 0,
      step: 1,
      count: from.width,
      centre: ((x * across + 0.5) * lumaScale - 0.5) / fromAcross,
    });
    const rows = from.width === width ? undefined : this.table(width, from.width / width, rowWindow);
    const fieldsMerged = this.from.fieldOrder !== 'progressive' && this.to.fieldOrder === 'progressive' ? 2 : 1;
    const columnWindow = (line: number): Window => this.columnWindow(line, from.height, height, 1 / down);
    const columns = this.table(height, from.height / height / fieldsMerged, columnWindow);
    return { from, to, rows, columns };
  }

  /** Each field is made from the source's field of the same moment; a progressive frame, from the first. */
  private columnWindow(line: number, fromLines: number, toLines: number, linesPerLumaLine: number): Window {
    const scale = fromLines / toLines;
    if (this.from.fieldOrder === 'progressive') {
      return { first: 0, step: 1, count: fromLines, centre: (line + 0.5) * scale - 0.5 };
    }
    const swapped = this.to.fieldOrder !== 'progressive' && this.to.fieldOrder !== this.from.fieldOrder;
    const parity =
      this.to.fieldOrder === 'progressive' ? Number(this.from.fieldOrder === 'bff') : (line & 1) ^ Number(swapped);
    // Moving the picture by one line changes its field order with no filtering of the luma.
    const direction = this.to.fieldOrder === 'tff' ? 1 : -1;
    const shift = swapped ? direction * linesPerLumaLine : 0;
    const centre = ((line + shift + 0.5) * scale - 0.5 - parity) / 2;
    return { first: parity, step: 2, count: Math.max(1, (fromLines + 1 - parity) >> 1), centre };
  }

  private table(outputs: number, scale: number, windowOf: (output: number) => Window): Table {
    const stretch = Math.max(1, scale);
    const reach = Math.ceil(LOBES * stretch);
    const taps = 8 * Math.ceil(reach / 4);
    const address = this.kernel.allocate(outputs * (4 + 2 * taps));
    for (let output = 0; output < outputs; output++) {
      const { first, step, count, centre } = windowOf(output);
      const within = (input: number): number => Math.min(Math.max(input, 0), count - 1);
      const start = Math.floor(centre) - reach + 1;
      const exact = new Array<number>(taps).fill(0);
      for (let input = start; input < start + 2 * reach; input++) {
        exact[within(input) - within(start)] += lanczos((input - centre) / stretch);
      }
      const sum = exact.reduce((a, b) => a + b);
      const weights = exact.map((weight) => Math.round((weight * WEIGHT_ONE) / sum));
      weights[weights.indexOf(Math.max(...weights))] += WEIGHT_ONE - weights.reduce((a, b) => a + b);
      const filter = address + output * (4 + 2 * taps);
      this.kernel.int32s(filter, 1)[0] = first + within(start) * step;
      this.kernel.int16s(filter + 4, taps).set(weights);
    }
    return { address, taps };
  }
}
