import { type Kernel, NARROW_FILTER_BYTES, type VideoExports } from '#kernel';
import { type Filter, planeFilters, STUDIO_WIDTH } from './narrow-filters.js';

const BLACK = [64, 512, 512];

/** A plane of 10-bit samples in a kernel's memory. */
export interface StudioPlane {
  address: number;
  width: number;
}

interface WidePlane {
  /** The wide plane and its width, then the narrow one and its width: how the kernel's routines start. */
  pair: [number, number, number, number];
  carriers: number;
  lowPass: number;
  fillers: number;
  fillerCount: number;
}

/** A narrow studio picture as it is on the 720-sample raster. Every method needs that picture selected. */
export class WideRaster {
  readonly address: number;
  readonly sizeBytes: number;
  private readonly exports: VideoExports;
  private readonly planes: WidePlane[];

  constructor(
    private readonly kernel: Kernel<VideoExports>,
    narrow: readonly StudioPlane[],
    height: number,
  ) {
    this.exports = kernel.exports;
    this.sizeBytes = 4 * STUDIO_WIDTH * height;
    this.address = kernel.allocate(this.sizeBytes);
    let at = this.address;
    this.planes = narrow.map(({ address, width }, n) => {
      const step = n ? 2 : 1;
      const { carriers, lowPass, fillers } = planeFilters(narrow[0].width, step);
      const wide = at;
      const wideWidth = STUDIO_WIDTH / step;
      kernel.int16s(wide, wideWidth * height).fill(BLACK[n]);
      at += 2 * wideWidth * height;
      const tables = { carriers: this.table(carriers), lowPass: this.table(lowPass), fillers: this.table(fillers) };
      return { pair: [wide, wideWidth, address, width], ...tables, fillerCount: fillers.length };
    });
  }

  /** Makes the fillers, and turns the narrow picture into carriers. */
  lift(): void {
    for (const { pair, carriers, fillers, fillerCount } of this.planes) {
      this.exports.fillWideLines(...pair, fillers, fillerCount);
      this.exports.liftLines(pair[2], pair[3], carriers);
    }
  }

  /** Turns the carriers back into the narrow picture. */
  unlift(): void {
    for (const { pair, carriers, lowPass } of this.planes) {
      this.exports.unliftLines(pair[2], pair[3], carriers);
      this.exports.lowPassUntrusted(...pair, lowPass);
    }
  }

  scatter(): void {
    for (const { pair, carriers } of this.planes) this.exports.scatterCarriers(...pair, carriers);
  }

  gather(): void {
    for (const { pair, carriers } of this.planes) this.exports.gatherCarriers(...pair, carriers);
  }

  seedCells(): void {
    for (const { pair, fillers, fillerCount } of this.planes) {
      this.exports.seedFillers(pair[0], pair[1], fillers, fillerCount);
    }
  }

  private table(filters: readonly Filter[]): number {
    const address = this.kernel.allocate(filters.length * NARROW_FILTER_BYTES);
    filters.forEach(({ first, wide, own, column, weights }, n) => {
      this.kernel.int32s(address + n * NARROW_FILTER_BYTES, 4).set([first, wide, own, column]);
      this.kernel.int16s(address + n * NARROW_FILTER_BYTES + NARROW_FILTER_BYTES / 2, weights.length).set(weights);
    });
    return address;
  }
}
