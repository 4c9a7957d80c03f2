import type { WipeShape } from '#edl';
import { JOIN_DISTANCE, JOIN_LARGER, JOIN_SUM } from '#kernel';
import { frameBytes, type FrameFormat } from '#support';
import { displayAspect, type PackedPlane, packedPlanes } from '../planes.js';
import type { MixKernel } from './mix-kernel.js';

const WEIGHT_ONE = 256;
/** The width of a wipe's edge, as a share of its travel: enough to hide the steps of a diagonal. */
const WIPE_SOFTNESS = 0.004;

type Term = (place: number, aspect: number) => number;
const none: Term = () => 0;
const forwards: Term = (place) => place;
const backwards: Term = (place) => 1 - place;
const outwards: Term = (place) => Math.abs(2 * place - 1);
const halved =
  (term: Term): Term =>
  (place, aspect) =>
    term(place, aspect) / 2;

/** Each shape's term across, its term down, and how they join. */
const WIPES: Record<WipeShape, [Term, Term, number]> = {
  leftToRight: [forwards, none, JOIN_LARGER],
  topToBottom: [none, forwards, JOIN_LARGER],
  topLeft: [forwards, forwards, JOIN_LARGER],
  topRight: [backwards, forwards, JOIN_LARGER],
  bottomRight: [backwards, backwards, JOIN_LARGER],
  bottomLeft: [forwards, backwards, JOIN_LARGER],
  barnVertical: [outwards, none, JOIN_LARGER],
  barnHorizontal: [none, outwards, JOIN_LARGER],
  diagonalTopLeft: [halved(forwards), halved(forwards), JOIN_SUM],
  diagonalTopRight: [halved(backwards), halved(forwards), JOIN_SUM],
  box: [outwards, outwards, JOIN_LARGER],
  diamond: [halved(outwards), halved(outwards), JOIN_SUM],
  circle: [
    (place, aspect) => (outwards(place, aspect) * aspect) / Math.hypot(aspect, 1),
    (place, aspect) => outwards(place, aspect) / Math.hypot(aspect, 1),
    JOIN_DISTANCE,
  ],
};

/** How far an effect has gone, from 0 to 1, at a frame's first field and at its second. */
export type Progress = [first: number, second: number];

/** Builds one 8-bit frame by laying others over it. */
export class Mixer {
  private readonly planes: PackedPlane[];
  private readonly sizeBytes: number;
  private readonly under: number;
  private readonly over: number;
  private readonly mask: number;
  private readonly across: number;

  constructor(
    private readonly kernel: MixKernel,
    private readonly format: FrameFormat,
  ) {
    this.planes = packedPlanes(format);
    this.sizeBytes = frameBytes(format);
    this.under = kernel.allocate(this.sizeBytes);
    this.over = kernel.allocate(this.sizeBytes);
    this.mask = kernel.allocate(this.sizeBytes);
    this.across = kernel.allocate(4 * format.width);
  }

  start(samples: Uint8Array): void {
    this.kernel.bytes(this.under, this.sizeBytes).set(samples);
  }

  dissolveTo(samples: Uint8Array, progress: Progress): void {
    this.kernel.bytes(this.over, this.sizeBytes).set(samples);
    for (const plane of this.planes) {
      this.eachLine(plane, progress, (at, _, share) => {
        this.kernel.exports.blend(this.under + at, this.over + at, plane.width, Math.round(share * WEIGHT_ONE));
      });
    }
  }

  wipeTo(samples: Uint8Array, shape: WipeShape, progress: Progress): void {
    const { exports } = this.kernel;
    const aspect = displayAspect(this.format);
    const [across, down, join] = WIPES[shape];
    this.kernel.bytes(this.over, this.sizeBytes).set(samples);
    for (const plane of this.planes) {
      const terms = this.kernel.float32s(this.across, plane.width);
      for (let x = 0; x < plane.width; x++) terms[x] = across((x + 0.5) / plane.width, aspect);
      this.eachLine(plane, progress, (at, line, share) => {
        const edge = share * (1 + WIPE_SOFTNESS) - WIPE_SOFTNESS / 2;
        const downTerm = down((line + 0.5) / plane.height, aspect);
        exports.wipeMaskRow(this.mask, this.across, plane.width, downTerm, join, edge, 256 / WIPE_SOFTNESS);
        exports.blendMasked(this.under + at, this.over + at, this.mask, plane.width, WEIGHT_ONE);
      });
    }
  }

  /** Keys a picture in by its alpha, which has a value for each luma sample, or else by its own brightness. */
  key(samples: Uint8Array, alpha: Uint8Array | undefined, opacity: Progress): void {
    const { exports } = this.kernel;
    const [luma, ...chroma] = this.planes;
    this.kernel.bytes(this.over, this.sizeBytes).set(samples);
    const mask = this.kernel.bytes(this.mask, this.sizeBytes);
    if (alpha) mask.set(alpha);
    else exports.lumaKeyMask(this.mask, this.over, luma.width * luma.height);
    this.subsampleMask(mask);
    mask.copyWithin(chroma[1].offset, chroma[0].offset, chroma[1].offset);
    for (const plane of this.planes) {
      this.eachLine(plane, opacity, (at, _, share) => {
        const weight = Math.round(share * WEIGHT_ONE);
        exports.blendMasked(this.under + at, this.over + at, this.mask + at, plane.width, weight);
      });
    }
  }

  /** A view that lasts until the next `start`. */
  result(): Uint8Array {
    return this.kernel.bytes(this.under, this.sizeBytes);
  }

  private subsampleMask(mask: Uint8Array): void {
    const [luma, chroma] = this.planes;
    for (let line = 0; line < chroma.height; line++) {
      // The nearest luma line of the same field.
      const lumaLine = chroma.height === luma.height ? line : Math.min(2 * line + (line & 1), luma.height - 1);
      const to = chroma.offset + line * chroma.width;
      const from = lumaLine * luma.width;
      for (let x = 0; x < chroma.width; x++) mask[to + x] = mask[from + 2 * x];
    }
  }

  private eachLine(
    plane: PackedPlane,
    progress: Progress,
    visit: (offset: number, line: number, share: number) => void,
  ): void {
    const { fieldOrder } = this.format;
    for (let line = 0; line < plane.height; line++) {
      const field = fieldOrder === 'progressive' ? 0 : (line & 1) ^ Number(fieldOrder === 'bff');
      visit(plane.offset + line * plane.width, line, progress[field]);
    }
  }
}
