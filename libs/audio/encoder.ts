import {
  channelsOf,
  frameHeader,
  type Layer2Format,
  type Layer2Header,
  meanFrameBytes,
  parseLayer2Header,
  writeLayer2Header,
} from './header.js';
import { AudioKernel } from './kernel.js';

const NO_BOUND = 32;
const JOINT_BOUNDS = [NO_BOUND, 16, 12, 8, 4];
/**
 * ffmpeg takes a file's start for junk until two frames in a row have one mode, so these never fall back to plain
 * stereo.
 */
const STEADY_FRAMES = 2;

export interface FrameOptions {
  /** Bytes to end the frame with. */
  ancillary?: Uint8Array;
  /**
   * The header and decisions of a frame that coded this sound before. They are kept where they give less audible noise.
   */
  guide?: Uint8Array;
  /** How many frames the stream has before this one. */
  index?: number;
}

/** Codes Layer II a frame at a time. A frame depends only on its own window of PCM, so coding can start anywhere. */
export class Layer2Encoder {
  /** Frames that kept their guide's decisions. */
  guidedFrames = 0;
  private readonly kernel: AudioKernel;
  private maskingRate = 0;
  private owedBytes = 0;

  /** `module` is the compiled audio kernel. */
  constructor(module: WebAssembly.Module) {
    this.kernel = new AudioKernel(module);
  }

  /** `window` is the 1632 interleaved samples that the decoded frame will lie in, with the format's channels. */
  encode(
    window: Float32Array,
    format: Layer2Format,
    { ancillary, guide, index = Infinity }: FrameOptions = {},
  ): Uint8Array {
    this.measure(window, format);
    const guideHeader = guide && parseLayer2Header(guide);
    const meanBytes = meanFrameBytes(format);
    const padding = guideHeader ? guideHeader.padding : this.needsPadding(meanBytes);
    const frame = new Uint8Array(Math.floor(meanBytes) + Number(padding));
    const frameBits = (frame.length - (ancillary?.length ?? 0)) * 8;

    let noise = Infinity;
    for (const bound of format.mode === 'joint' ? JOINT_BOUNDS.slice(index < STEADY_FRAMES ? 1 : 0) : [NO_BOUND]) {
      const before = noise;
      noise = this.tryBound(frame, frameBits, writeLayer2Header(format, padding, bound), noise);
      if (noise === before) break;
    }
    if (guideHeader) this.tryGuide(frame, frameBits, guide, guideHeader, noise);
    if (ancillary) frame.set(ancillary, frame.length - ancillary.length);
    return frame;
  }

  private measure(window: Float32Array, format: Layer2Format): void {
    const { exports, pcm } = this.kernel;
    if (this.maskingRate !== format.sampleRate) exports.prepareMasking(format.sampleRate);
    this.maskingRate = format.sampleRate;
    pcm.set(window);
    exports.analyse(channelsOf(format));
    exports.measureMasking(channelsOf(format));
    exports.measureParts();
  }

  private needsPadding(meanBytes: number): boolean {
    this.owedBytes += meanBytes % 1;
    if (this.owedBytes < 1) return false;
    this.owedBytes--;
    return true;
  }

  /** Codes the frame under a header, and keeps the result if it beats `leastNoise`. Gives the least noise so far. */
  private tryBound(frame: Uint8Array, frameBits: number, headerBytes: Uint8Array, leastNoise: number): number {
    const { exports } = this.kernel;
    this.kernel.load(headerBytes, frameHeader(headerBytes) as Layer2Header);
    const noise = exports.allocate(frameBits);
    if (noise >= leastNoise && leastNoise !== Infinity) return leastNoise;
    exports.packCodes(exports.packDecisions());
    frame.set(this.kernel.frame.subarray(0, frame.length));
    return noise;
  }

  private tryGuide(
    frame: Uint8Array,
    frameBits: number,
    guide: Uint8Array,
    header: Layer2Header,
    leastNoise: number,
  ): void {
    const { exports } = this.kernel;
    this.kernel.load(guide, header);
    exports.unpackDecisions();
    if (exports.followAllocation() > leastNoise || exports.packCodes(exports.packDecisions()) > frameBits) return;
    frame.set(this.kernel.frame.subarray(0, frame.length));
    this.guidedFrames++;
  }
}
