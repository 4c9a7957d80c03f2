// Blends an overlay onto frames in a video workspace.
import { SITING_BETWEEN, SITING_BY_FIELD, SITING_COSITED, SITING_SAME } from '#kernel';
import type { VideoFrame, Workspace } from '#video';
import { componentWeights } from '../colour/matrix.js';
import { type Area, type Overlay, overlayPixels } from './overlay.js';

/** How much of the overlay shows in the top field's lines and in the bottom's, from 0 to 1. */
export type FieldGains = readonly [top: number, bottom: number];

/** One plane's part of the area: where it starts in a frame, and the addresses of its fill and its key. */
interface Layer {
  offset: number;
  stride: number;
  width: number;
  height: number;
  fill: number;
  key: number;
}

const GAIN_ONE = 256;

export class Keyer {
  /** The whole macroblocks around the overlay. No sample outside them changes. */
  readonly area: Area;
  /** The address of a byte for each of the frame's macroblocks: 1 where the overlay shows in it. */
  readonly coverage: number;
  private readonly pixels: number;
  /** The three planes' layers, by whether the frame is progressive. */
  private readonly layers = new Map<boolean, Layer[]>();

  constructor(
    private readonly workspace: Workspace,
    private readonly overlay: Overlay,
  ) {
    const { kernel, exports, columns, rows, raster } = workspace;
    // A field picture's macroblock spans 32 of the frame's lines.
    const lines = raster.progressiveSequence ? 16 : 32;
    const x = overlay.x & -16;
    const y = overlay.y & -lines;
    this.area = {
      x,
      y,
      width: (overlay.x + overlay.width - x + 15) & -16,
      height: (overlay.y + overlay.height - y + lines - 1) & -lines,
    };
    const rgba = overlayPixels(overlay);
    this.pixels = kernel.allocate(rgba.length);
    this.coverage = kernel.allocate(columns * rows);
    kernel.bytes(this.pixels, rgba.length).set(rgba);
    this.describe([0, 0, 0, 0]);
    exports.markCoverage(this.coverage + (y / 16) * columns + x / 16, columns);
  }

  /** Writes `from` with the overlay on it to `to`, within `area` alone. They may be the same frame. */
  blend(to: VideoFrame, from: VideoFrame, progressiveFrame: boolean, gains: FieldGains = [1, 1]): void {
    const full = this.overlay.opacity * GAIN_ONE;
    const layers = this.layers.get(progressiveFrame) ?? this.makeLayers(progressiveFrame);
    for (const { offset, stride, width, height, fill, key } of layers) {
      this.workspace.exports.keyPlane(
        to.address + offset,
        from.address + offset,
        stride,
        fill,
        key,
        width,
        height,
        Math.round(gains[0] * full),
        Math.round(gains[1] * full),
      );
    }
  }

  private describe([red, green, blue, black]: number[]): void {
    const { x, y, width, height } = this.overlay;
    this.workspace.exports.describeImage(
      this.pixels,
      x - this.area.x,
      y - this.area.y,
      width,
      height,
      red,
      green,
      blue,
      black,
    );
  }

  private makeLayers(progressiveFrame: boolean): Layer[] {
    const { kernel, exports, planes, raster } = this.workspace;
    const chromaAcross = this.overlay.centredChroma ? SITING_BETWEEN : SITING_COSITED;
    const down420 = progressiveFrame ? SITING_BETWEEN : SITING_BY_FIELD;
    const chromaDown = raster.chroma === '422' ? SITING_SAME : down420;
    const layers = componentWeights(this.overlay.matrix).map((weights, n): Layer => {
      const across = n ? chromaAcross : SITING_SAME;
      const down = n ? chromaDown : SITING_SAME;
      const stepAcross = across === SITING_SAME ? 1 : 2;
      const stepDown = down === SITING_SAME ? 1 : 2;
      const width = this.area.width / stepAcross;
      const height = this.area.height / stepDown;
      const fill = kernel.allocate(width * height);
      const key = kernel.allocate(width * height);
      this.describe(weights);
      exports.makeLayer(fill, key, width, height, across, down);
      const { stride } = planes[n];
      const offset = planes[n].offset + (this.area.y / stepDown) * stride + this.area.x / stepAcross;
      return { offset, stride, width, height, fill, key };
    });
    this.layers.set(progressiveFrame, layers);
    return layers;
  }
}
