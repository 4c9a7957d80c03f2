import { FRAME_SAMPLES, frameHeader, MAX_FRAME_BYTES } from './header.js';
import { AudioKernel } from './kernel.js';

/** Past this many failures in a row, it is the encoder's CRC that is wrong and not the frames. */
const MAX_CRC_FAILURES = 3;

/** Decodes Layer II a frame at a time. Needs nothing of Node, so it runs in a browser too. */
export class Layer2Decoder {
  /** Frames that were muted, as they failed their CRC or did not fit their size. */
  mutedFrames = 0;
  private crcFailures = MAX_CRC_FAILURES;
  private readonly kernel: AudioKernel;
  private readonly output: Float32Array;
  private readonly downmix = new Float32Array(FRAME_SAMPLES);

  /** `module` is the compiled audio kernel. Frames with another number of channels are mixed to `channels`. */
  constructor(
    module: WebAssembly.Module,
    readonly channels: number,
  ) {
    this.kernel = new AudioKernel(module);
    this.output = this.kernel.pcm.subarray(0, FRAME_SAMPLES * channels);
  }

  /**
   * Gives 1152 interleaved samples, full scale being 1, valid until the next call. With no frame it gives what a silent
   * frame would: the filters' tail, which fades a gap in and out.
   */
  decode(frame?: Uint8Array): Float32Array {
    const { exports, pcm } = this.kernel;
    const frameChannels = frame ? this.unpack(frame) : 0;
    if (frameChannels) exports.dequantise();
    else {
      exports.configure(0, this.channels, 32, false);
      exports.silence();
    }
    exports.synthesise(Math.max(frameChannels, this.channels));
    if (frameChannels <= this.channels) return this.output;
    for (let n = 0; n < FRAME_SAMPLES; n++) this.downmix[n] = (pcm[2 * n] + pcm[2 * n + 1]) / 2;
    return this.downmix;
  }

  /** Forgets the frames so far; for a seek. */
  reset(): void {
    this.kernel.exports.resetSynthesis();
  }

  /** Gives the frame's channels, or 0 for a damaged frame. */
  private unpack(frame: Uint8Array): number {
    const { exports } = this.kernel;
    const header = frame.length <= MAX_FRAME_BYTES ? frameHeader(frame) : undefined;
    if (header) {
      this.kernel.load(frame, header);
      const fits = exports.unpackCodes(exports.unpackDecisions()) <= frame.length * 8;
      this.crcFailures = exports.crcHolds() ? 0 : this.crcFailures + 1;
      if (fits && (this.crcFailures === 0 || this.crcFailures > MAX_CRC_FAILURES)) return header.channels;
    }
    this.mutedFrames++;
    return 0;
  }
}
