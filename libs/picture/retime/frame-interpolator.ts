import type { Kernel, MotionExports } from '#kernel';
import { motionKernel, type PictureShape } from '#motion';
import { frameBytes, type FrameFormat } from '#support';
import { type PackedPlane, packedPlanes } from '../planes.js';

/** Gives a source frame by its number. The bytes are used at once, so they need stay valid only until the next call. */
type FrameLookup = (index: number) => Uint8Array;

/** Two pictures are of different scenes when motion leaves more than this share of one unexplained. */
const CUT_SHARE = 0.6;
/** A phase this near to a source frame is that frame. */
const PHASE_TOLERANCE = 1e-3;

/** The frames, or the fields of one parity, of a sequence; and what is known of the last pair of them that was used. */
interface Track {
  /** The first line of the frame that belongs to it. */
  firstLine: number;
  pictures: { address: number; index: number }[];
  forward: number;
  backward: number;
  /** The earlier of the two pictures between which the motion was measured. */
  measured: number;
  isCut: boolean;
}

function split(position: number): { index: number; phase: number } {
  const index = Math.floor(position + PHASE_TOLERANCE);
  return { index, phase: position - index < PHASE_TOLERANCE ? 0 : position - index };
}

/**
 * Makes the frame at any instant of a sequence of 8-bit frames, by true motion. The result depends only on the frames
 * around that instant. The last motion measured is kept by frame number, so use one interpolator for one sequence.
 */
export class FrameInterpolator {
  /** The frames found to begin a new scene. Nothing is interpolated across a cut: the old scene holds until it. */
  readonly cuts = new Set<number>();
  private readonly kernel: Kernel<MotionExports>;
  private readonly tracks: Track[];
  private readonly planes: PackedPlane[];
  private readonly sizeBytes: number;
  private readonly staging: number;
  private readonly output: number;
  private readonly canvas: number;
  private readonly marks: number;

  constructor(format: PictureShape & Partial<Pick<FrameFormat, 'fieldOrder'>>) {
    const { height, fieldOrder = 'progressive' } = format;
    this.planes = packedPlanes(format);
    const hasFields = fieldOrder !== 'progressive' && this.planes.every((plane) => plane.height % 2 === 0);
    const fieldLines = fieldOrder === 'tff' ? [0, 1] : [1, 0];
    const firstLines = hasFields ? fieldLines : [0];
    const kernel = motionKernel({ ...format, height: height / firstLines.length });
    this.kernel = kernel;
    this.sizeBytes = frameBytes({ ...format, bitDepth: 8 });
    this.staging = kernel.allocate(this.sizeBytes);
    this.output = kernel.allocate(this.sizeBytes);
    this.canvas = kernel.allocate(kernel.exports.canvasBytes());
    this.marks = kernel.allocate(kernel.exports.fieldBytes());
    this.tracks = firstLines.map((firstLine) => ({
      firstLine,
      pictures: [0, 1].map(() => ({ address: kernel.allocate(kernel.exports.pictureBytes()), index: NaN })),
      forward: kernel.allocate(kernel.exports.fieldBytes()),
      backward: kernel.allocate(kernel.exports.fieldBytes()),
      measured: NaN,
      isCut: false,
    }));
  }

  /**
   * The numbers of the frames that `frameAt` may ask for. They are never negative, but may lie past the source's end.
   */
  framesNeeded(position: number, speed = 1): number[] {
    return this.instants(position, speed).flatMap(({ index, phase }) => (phase ? [index, index + 1] : [index]));
  }

  /**
   * The frame at `position`, counted in source frames; valid until the next call. `speed` is how many source frames
   * pass in one output frame (negative in reverse), which tells when an interlaced frame's second field is due.
   */
  frameAt(position: number, frameOf: FrameLookup, speed = 1): Uint8Array {
    this.instants(position, speed).forEach(({ index, phase }, n) => {
      const track = this.tracks[n];
      if (phase) this.measure(track, index, frameOf);
      if (phase && !track.isCut) this.paint(track, index, phase);
      else this.copy(track, frameOf(index));
    });
    return this.kernel.bytes(this.output, this.sizeBytes);
  }

  private instants(position: number, speed: number): { index: number; phase: number }[] {
    // The second field is due half an output frame later, and the source's second fields lie half a source frame late.
    return this.tracks.map((_, n) => split(Math.max(0, position + (n * (speed - 1)) / 2)));
  }

  private measure(track: Track, index: number, frameOf: FrameLookup): void {
    if (track.measured === index) return;
    const { exports } = this.kernel;
    const earlier = this.load(track, index, frameOf);
    const later = this.load(track, index + 1, frameOf);
    exports.estimate(earlier, later, track.forward, track.backward);
    const forward = exports.unexplainedShare(earlier, track.forward, track.backward);
    track.isCut = forward > CUT_SHARE && exports.unexplainedShare(later, track.backward, track.forward) > CUT_SHARE;
    track.measured = index;
    if (track.isCut) this.cuts.add(index + 1);
  }

  private load(track: Track, index: number, frameOf: FrameLookup): number {
    const picture = track.pictures[index % 2];
    if (picture.index === index) return picture.address;
    this.kernel.bytes(this.staging, this.sizeBytes).set(frameOf(index));
    this.planes.forEach(({ offset, width }, component) => {
      const source = this.staging + offset + track.firstLine * width;
      this.kernel.exports.loadComponent(picture.address, component, source, width * this.tracks.length);
    });
    picture.index = index;
    return picture.address;
  }

  private paint(track: Track, index: number, phase: number): void {
    const { exports } = this.kernel;
    const earlier = track.pictures[index % 2].address;
    const later = track.pictures[(index + 1) % 2].address;
    exports.interpolate(earlier, later, track.forward, track.backward, phase, this.canvas, this.marks);
    this.planes.forEach(({ offset, width }, component) => {
      exports.storeComponent(component, this.output + offset + track.firstLine * width, width * this.tracks.length);
    });
  }

  private copy(track: Track, frame: Uint8Array): void {
    const output = this.kernel.bytes(this.output, this.sizeBytes);
    if (this.tracks.length === 1) return output.set(frame);
    for (const { offset, width, height } of this.planes) {
      for (let line = track.firstLine; line < height; line += 2) {
        const at = offset + line * width;
        output.set(frame.subarray(at, at + width), at);
      }
    }
  }
}
