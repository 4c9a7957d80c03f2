import { crc32 } from 'node:zlib';
import { AudioKernel, audioModule, frameHeader, type Layer2Header } from '#audio';
import { applyPatch, makePatch } from './patch.js';
import { type LocatedRecord, type MoleRecord, NO_BYTES } from './record.js';

const UNITS = 64;

/**
 * Gets a frame's codes back from its PCM. The filter bank does not reconstruct perfectly and PCM rounds and clips, so
 * the decoder runs this same derivation, and records corrections for what it would get wrong.
 */
export class Derivation {
  /** By `describe`, so far. */
  correctedCodes = 0;
  private readonly kernel = new AudioKernel(audioModule());

  constructor(private readonly pcmChannels: number) {}

  /** The record that turns `window` into `frame`. */
  describe(frame: Uint8Array, window: Float32Array, ignoredBits: number): MoleRecord {
    const { exports } = this.kernel;
    this.kernel.load(frame, frameHeader(frame) as Layer2Header);
    const codesBit = exports.unpackDecisions();
    const decisions = this.kernel.frame.slice(0, Math.ceil(codesBit / 8));
    exports.unpackCodes(codesBit);
    exports.keepTrueCodes();
    this.derive(window, ignoredBits);
    const corrections = this.kernel.corrections.slice(0, exports.writeCorrections());
    this.correctedCodes += exports.correctedCodes();
    const patch = makePatch(frame, this.pack(frame.length));
    const frameCrc = crc32(frame);
    return {
      last: false,
      offsetSamples: 0,
      frameBytes: frame.length,
      frameCrc,
      decisions,
      corrections,
      patch,
      opening: NO_BYTES,
    };
  }

  /** The frame's own bytes, or nothing if the PCM no longer gives them. */
  rebuild({ record, header, ignoredBits }: LocatedRecord, window: Float32Array): Uint8Array | undefined {
    const { exports, corrections } = this.kernel;
    this.kernel.load(record.decisions, header);
    exports.unpackDecisions();
    this.derive(window, ignoredBits);
    if (record.corrections.length > 0) {
      corrections.set(record.corrections);
      corrections.fill(0, record.corrections.length);
      exports.applyCorrections();
    }
    const frame = this.pack(record.frameBytes).slice();
    applyPatch(frame, record.patch);
    return crc32(frame) === record.frameCrc ? frame : undefined;
  }

  /**
   * After `rebuild`: for each sub-band that has codes, by how many 2 dB steps the PCM lies below the record's scale
   * factors.
   */
  levelChanges(): (number | undefined)[] {
    const { exports } = this.kernel;
    const none = exports.NO_LEVEL.value;
    exports.measureParts();
    return Array.from({ length: UNITS }, (_, unit) => exports.levelChange(unit)).map((change) =>
      change === none ? undefined : change,
    );
  }

  private derive(window: Float32Array, ignoredBits: number): void {
    const { exports, pcm } = this.kernel;
    pcm.set(window);
    exports.clearLowBits(window.length, ignoredBits, false);
    exports.analyse(this.pcmChannels);
    exports.quantise();
  }

  private pack(frameBytes: number): Uint8Array {
    const { exports, frame } = this.kernel;
    frame.fill(0, Math.ceil(exports.packCodes(exports.packDecisions()) / 8), frameBytes);
    return frame.subarray(0, frameBytes);
  }
}
