// Blends an overlay onto frames in a video workspace.
import type { VideoFrame, Workspace } from '#video';
import { componentWeights } from './colour.js';
import { type Area, type Overlay, overlayPixels } from './overlay.js';

/** How much of the overlay shows in the top field's lines and in the bottom's, from 0 to 1. */
export type FieldGains = readonly [top: number, bottom: number];

/** The luma samples that make up one of a plane's: each one's place, and its weight. */
type Taps = (place: number) => [number, number][];

/** The addresses of one plane's fill and key. */
interface Layer {
  fill: number;
  key: number;
}

const GAIN_ONE = 256;

const same: Taps = (place) => [[place, 1]];
const between: Taps = (place) => [[2 * place, 0.5], [2 * place + 1, 0.5]];
const cosited: Taps = (place) => [[2 * place - 1, 0.25], [2 * place, 0.5], [2 * place + 1, 0.25]];
/** H.262 figure 6-2: a field's chroma line lies a quarter of the way between two of that field's luma lines. */
const byField: Taps = (place) => (place & 1 ? [[2 * place - 1, 0.25], [2 * place + 1, 0.75]] : [[2 * place, 0.75], [2 * place + 2, 0.25]]);

export class Keyer {
  /** The whole macroblocks around the overlay. No sample outside them changes. */
  readonly area: Area;
  private readonly rgba: Uint8Array;
  /** The three planes' layers, by whether the frame is progressive. */
  private readonly layers = new Map<boolean, Layer[]>();

  constructor(private readonly workspace: Workspace, private readonly overlay: Overlay) {
    // A field picture's macroblock spans 32 of the frame's lines.
    const lines = workspace.raster.progressiveSequence ? 16 : 32;
    const [x, y] = [overlay.x & -16, overlay.y & -lines];
    this.area = { x, y, width: (overlay.x + overlay.width - x + 15) & -16, height: (overlay.y + overlay.height - y + lines - 1) & -lines };
    this.rgba = overlayPixels(overlay);
  }

  /** Writes `from` with the overlay on it to `to`, within `area` alone. They may be the same frame. */
  blend(to: VideoFrame, from: VideoFrame, progressiveFrame: boolean, gains: FieldGains = [1, 1]): void {
    const { exports, planes } = this.workspace;
    const [top, bottom] = gains.map((gain) => Math.round(gain * this.overlay.opacity * GAIN_ONE));
    this.layersFor(progressiveFrame).forEach(({ fill, key }, n) => {
      const { offset, stride } = planes[n];
      const { x, y, width, height } = this.areaIn(n);
      const at = offset + y * stride + x;
      exports.keyPlane(to.address + at, from.address + at, stride, fill, key, width, height, top, bottom);
    });
  }

  /** A byte for each of the frame's macroblocks: 1 where the overlay shows in it. */
  coverage(): Uint8Array {
    const { columns, rows } = this.workspace;
    const { x, y, width, height } = this.overlay;
    const covered = new Uint8Array(columns * rows);
    for (let line = 0; line < height; line++) {
      for (let n = 0; n < width; n++) if (this.rgba[4 * (line * width + n) + 3]) covered[((y + line) >> 4) * columns + ((x + n) >> 4)] = 1;
    }
    return covered;
  }

  private areaIn(plane: number): Area {
    const { x, y, width, height } = this.area;
    const [across, down] = [Number(plane > 0), Number(plane > 0 && this.workspace.raster.chroma === '420')];
    return { x: x >> across, y: y >> down, width: width >> across, height: height >> down };
  }

  private layersFor(progressiveFrame: boolean): Layer[] {
    let layers = this.layers.get(progressiveFrame);
    if (!layers) {
      const across = this.overlay.centredChroma ? between : cosited;
      const down = this.workspace.raster.chroma === '422' ? same : progressiveFrame ? between : byField;
      layers = componentWeights(this.overlay.matrix).map((weights, n) => this.makeLayer(n, weights, n ? across : same, n ? down : same));
      this.layers.set(progressiveFrame, layers);
    }
    return layers;
  }

  /** Colours are weighted by their alpha, so that those of transparent pixels leave no fringe. */
  private makeLayer(plane: number, weights: number[], across: Taps, down: Taps): Layer {
    const { kernel } = this.workspace;
    const { rgba, overlay } = this;
    const { x, y, width, height } = this.areaIn(plane);
    const layer = { fill: kernel.allocate(width * height), key: kernel.allocate(width * height) };
    const [fill, key] = [layer.fill, layer.key].map((address) => kernel.bytes(address, width * height));
    const within = (taps: [number, number][], start: number, length: number): { at: number; weight: number }[] =>
      taps.map(([place, weight]) => ({ at: place - start, weight })).filter(({ at }) => at >= 0 && at < length);
    const columns = Array.from({ length: width }, (_, n) => within(across(x + n), overlay.x, overlay.width));
    for (let line = 0; line < height; line++) {
      const lines = within(down(y + line), overlay.y, overlay.height);
      for (let n = 0; n < width; n++) {
        let alpha = 0;
        let colour = 0;
        for (const row of lines) {
          for (const column of columns[n]) {
            const at = 4 * (row.at * overlay.width + column.at);
            const share = row.weight * column.weight * rgba[at + 3];
            alpha += share;
            colour += share * (weights[0] * rgba[at] + weights[1] * rgba[at + 1] + weights[2] * rgba[at + 2] + weights[3]);
          }
        }
        key[line * width + n] = Math.round(alpha);
        fill[line * width + n] = alpha && Math.round(colour / alpha);
      }
    }
    return layer;
  }
}
