import {
  audioModule,
  chooseFormat,
  CODEC_DELAY_SAMPLES,
  type FormatChoices,
  FRAME_SAMPLES,
  frameHeader,
  Layer2Encoder,
  type Layer2Format,
  type Layer2Header,
  PcmBuffer,
  type PcmSource,
  TAIL_SAMPLES,
  WINDOW_SAMPLES,
} from '#audio';
import { InputError } from '#support';
import { Derivation } from './derivation.js';
import { InBandReader } from './in-band.js';
import { crossFaded, dipped, findHardCut } from './joint.js';
import { Likeness } from './likeness.js';
import { MAX_OFFSET_SAMPLES, OffsetTagger, readOffsetTag, slipOnto } from './offset-tag.js';
import { type LocatedRecord, openingFrame, type RecordSource } from './record.js';
import type { AudioSideFileReader } from './side-file.js';

/** How far the first record is looked for, to give what precedes it the same frame boundaries and format. */
const OPENING_SECONDS = 10;
const KEPT_SAMPLES = 4 * FRAME_SAMPLES;

export interface MoleEncoderOptions extends FormatChoices {
  side?: AudioSideFileReader;
  /** The frames will get timestamps, so the first may start at any sample: see `start`. */
  timestamped?: boolean;
}

export interface MoleEncoderCounts {
  frames: number;
  cloned: number;
  /** Coded with the first generation's allocation. */
  guided: number;
  fresh: number;
  /** How often the sound was moved to meet new frame boundaries. */
  relocks: number;
  /** The furthest that any sound now is from where it should be, over all its generations. */
  worstOffsetSamples: number;
}

/** Codes PCM as Layer II: the first generation's bytes where a record still holds, and its own frames elsewhere. */
export class MoleEncoder {
  readonly counts: MoleEncoderCounts = { frames: 0, cloned: 0, guided: 0, fresh: 0, relocks: 0, worstOffsetSamples: 0 };
  /** The sample of the PCM at which the first frame starts. */
  readonly start: number;
  format: Layer2Format;

  private readonly pcm: PcmBuffer;
  private readonly records: RecordSource;
  private readonly derivation: Derivation;
  private readonly coder = new Layer2Encoder(audioModule());
  private readonly tagger = new OffsetTagger();
  private readonly likeness = new Likeness();
  private readonly first: LocatedRecord | undefined;
  /** Where the next frame starts in the PCM, and how much later than that the output has it. */
  private position: number;
  private delaySamples: number;
  /** How much later than it should be the output is now, over all its generations. */
  private offsetSamples = 0;
  /** The latest record seen while out of lock, and how far the search has got. */
  private candidate: LocatedRecord | undefined;
  private searchedTo = 0;
  private cutPosition: number | undefined;

  constructor(
    private readonly source: PcmSource,
    private readonly options: MoleEncoderOptions = {},
  ) {
    this.pcm = new PcmBuffer(source.chunks, source.channels);
    this.records = options.side ?? new InBandReader(this.pcm, source.name);
    this.derivation = new Derivation(source.channels);
    this.first = this.records.find(0, OPENING_SECONDS * source.sampleRate);
    const like = this.first && this.checked(this.first.header);
    this.format = chooseFormat(source.sampleRate, source.channels, options, like);
    this.start = this.first ? this.startFor(this.first) : -CODEC_DELAY_SAMPLES;
    this.position = this.start;
    this.delaySamples = options.timestamped ? 0 : -this.start;
    if (this.first) this.offsetSamples = this.delaySamples + this.first.record.offsetSamples;
  }

  get isEmpty(): boolean {
    return !this.pcm.reaches(0);
  }

  *frames(): Generator<Uint8Array> {
    try {
      let locked = false;
      while (this.pcm.reaches(Math.max(this.position, 0))) {
        this.pcm.release(this.position - KEPT_SAMPLES);
        const located = this.lockAt(this.position);
        yield this.openingFrame() ?? (located ? this.lockedFrame(located) : this.unlockedFrame(locked));
        this.counts.frames++;
        this.position += FRAME_SAMPLES;
        locked = located !== undefined;
        if (located?.record.last && !this.pcm.reaches(this.position + TAIL_SAMPLES)) break;
      }
    } finally {
      this.pcm.close();
    }
    const { side } = this.options;
    side?.checkAgainst({ ...this.source, sampleCount: this.source.sampleCount ?? this.position });
    if (side && this.likeness.isOtherSound) {
      throw new InputError(`${side.path}: was made from other sound than ${this.source.name}`);
    }
  }

  private checked(header: Layer2Header): Layer2Header {
    const { name, sampleRate } = this.source;
    if (header.sampleRate === sampleRate) return header;
    throw new InputError(
      `${name}: is marked as ${sampleRate} Hz, but its MOLE says that the samples are at ${header.sampleRate} Hz`,
    );
  }

  private startFor({ position, record }: LocatedRecord): number {
    if (!this.options.timestamped) return 0 - slipOnto(-position, record.offsetSamples);
    if (this.pcm.read(0, position).every((value) => value === 0)) return position;
    return position - Math.ceil(position / FRAME_SAMPLES) * FRAME_SAMPLES;
  }

  /** The record of the frame at `position`, unless keeping to it would leave the sound too far out. */
  private lockAt(position: number): LocatedRecord | undefined {
    const located = this.records.find(position, position + 1);
    return located && Math.abs(this.delaySamples + located.record.offsetSamples) <= MAX_OFFSET_SAMPLES
      ? located
      : undefined;
  }

  private openingFrame(): Uint8Array | undefined {
    const frame = this.first?.position === this.position + FRAME_SAMPLES ? openingFrame(this.first) : undefined;
    const header = frame && frameHeader(frame);
    return header && this.mayClone(header)
      ? this.cloned(frame, this.delaySamples + (readOffsetTag(frame) ?? 0))
      : undefined;
  }

  private lockedFrame(located: LocatedRecord): Uint8Array {
    const { header, record } = located;
    this.adopt(located);
    this.candidate = undefined;
    this.searchedTo = this.position + 1;
    const rebuilt = this.derivation.rebuild(located, this.pcm.read(this.position, WINDOW_SAMPLES));
    if (rebuilt) this.likeness.addExactFrame();
    else if (this.options.side) this.likeness.addFrame(this.derivation.levelChanges());
    // The frame's own samples are untouched, as its record is; a cut in its tail is what stops it being rebuilt.
    else this.lookForCut();
    if (!this.mayClone(header)) return this.coded(this.window(this.position));
    return (rebuilt && this.cloned(rebuilt)) ?? this.coded(this.window(this.position), record.decisions);
  }

  /**
   * Codes a frame that has no usable record. Once the sound of a new record has begun, the frame cross-fades from that
   * sound on the old boundaries to the same sound on its own, and the next frame is in lock.
   */
  private unlockedFrame(wasLocked: boolean): Uint8Array {
    if (wasLocked) this.lookForCut();
    const searchEnd = this.position + TAIL_SAMPLES + 1;
    while (this.searchedTo < searchEnd) {
      const found = this.records.find(this.searchedTo, searchEnd);
      this.candidate ??= found;
      this.searchedTo = found ? found.position + 1 : searchEnd;
    }
    const { candidate } = this;
    if (!candidate) return this.coded(this.window(this.position));
    const outgoing = this.window(this.position).slice();
    const slip = slipOnto(this.position - candidate.position, this.delaySamples + candidate.record.offsetSamples);
    if (this.position - slip < candidate.position) return this.coded(outgoing);
    if (slip !== 0) this.counts.relocks++;
    this.candidate = undefined;
    this.delaySamples += slip;
    this.position -= slip;
    this.adopt(candidate);
    return this.coded(crossFaded(outgoing, this.window(this.position), this.source.channels));
  }

  private adopt({ header, record }: LocatedRecord): void {
    this.offsetSamples = this.delaySamples + record.offsetSamples;
    this.counts.worstOffsetSamples = Math.max(this.counts.worstOffsetSamples, Math.abs(this.offsetSamples));
    this.format = chooseFormat(this.source.sampleRate, this.source.channels, this.options, this.checked(header));
  }

  private mayClone({ bitRate, mode, crc }: Layer2Header): boolean {
    const { options } = this;
    const sameMode = (options.mode ?? mode) === mode || (options.mode === 'joint' && mode === 'stereo');
    return (options.bitRate ?? bitRate) === bitRate && (options.crc ?? crc) === crc && sameMode;
  }

  /** A hard cut lies after the last whole frame's tail, and within this frame's window. */
  private lookForCut(): void {
    const cut = findHardCut(this.pcm.read(this.position, WINDOW_SAMPLES), this.source.channels, TAIL_SAMPLES / 2);
    if (cut !== undefined) this.cutPosition = this.position + cut;
  }

  /** Valid until the PCM is next read. */
  private window(position: number): Float32Array {
    const samples = this.pcm.read(position, WINDOW_SAMPLES);
    return this.cutPosition === undefined
      ? samples
      : dipped(samples, this.source.channels, this.cutPosition - position);
  }

  private cloned(frame: Uint8Array, offsetSamples = this.offsetSamples): Uint8Array | undefined {
    const clone = this.tagger.clone(frame, offsetSamples);
    if (clone) this.counts.cloned++;
    return clone;
  }

  private coded(window: Float32Array, guide?: Uint8Array): Uint8Array {
    const ancillary = this.tagger.ancillary(this.offsetSamples);
    const guidedBefore = this.coder.guidedFrames;
    const frame = this.coder.encode(window, this.format, { ancillary, guide, index: this.counts.frames });
    this.counts[this.coder.guidedFrames > guidedBefore ? 'guided' : 'fresh']++;
    return frame;
  }
}
