// Baseband to MPEG video, as the same bytes wherever a MOLE or a side file still describes it:
//
//   const encoder = new VideoMoleEncoder(format, settingsFor(format, notes, {}, name), write, name);
//   while (source.readInto(encoder.input())) encoder.push();
//   encoder.finish();
import type { FrameFormat } from '#support';
import { Workspace } from '#video';
import { FrameReader } from './frame-reader.js';
import type { LevelCounts } from './kernel-exports.js';
import { type RecoveredFrame, Recoverer } from './recoverer.js';
import type { EncodeSettings } from './settings.js';
import type { VideoSideFileReader } from './side-file.js';
import { type SpliceCounts, type SplicedFrame, Splicer } from './splicer.js';

export interface VideoMoleEncoderCounts extends SpliceCounts, LevelCounts {
  /** Frames that came with their old decisions, or some of them. */
  guidedFrames: number;
}

export class VideoMoleEncoder {
  private readonly reader: FrameReader;
  private readonly recoverer: Recoverer;
  private readonly splicer: Splicer;
  private guidedFrames = 0;

  /** `format` is as `FrameReader` asks. `write` gets the stream's bytes, and `name` is what messages call the baseband. */
  constructor(
    format: FrameFormat, settings: EncodeSettings, write: (bytes: Uint8Array) => void, private readonly name: string, side?: VideoSideFileReader,
  ) {
    const workspace = new Workspace(settings.sequence);
    this.reader = new FrameReader(workspace, format, name, side);
    this.recoverer = new Recoverer(workspace);
    this.splicer = new Splicer(workspace, settings, write);
  }

  /** How each frame was written, in display order. Complete after `finish`. */
  get frames(): readonly SplicedFrame[] {
    return this.splicer.frames;
  }

  get counts(): VideoMoleEncoderCounts {
    return { guidedFrames: this.guidedFrames, ...this.splicer.counts, ...this.recoverer.levels };
  }

  get warnings(): string[] {
    const { name, reader: { unusableMoles, strangers }, splicer: { counts, cadence } } = this;
    return [
      unusableMoles && `${name}: ${unusableMoles} frames carry a MOLE of another size, chroma format or scan than the output's`,
      strangers && `${name}: ${strangers} frames are not the pictures that the side file describes, and are coded without it`,
      cadence.parityChanges && `${name}: the field order changes ${cadence.parityChanges} times; a field was added or taken out at each`,
      counts.yieldedFrames && `${name}: in ${counts.yieldedFrames} frames, untouched macroblocks gave up bits to keep the decoder's buffer legal`,
    ].filter((warning) => typeof warning === 'string');
  }

  /** Where the next frame's bytes go. Ask again for each frame. */
  input(): Uint8Array {
    return this.reader.input();
  }

  /** Codes the frame at `input`. */
  push(): void {
    this.splice(this.recoverer.push(this.reader.take()));
  }

  finish(): void {
    this.reader.finish();
    this.splice(this.recoverer.flush());
    this.splicer.finish();
  }

  private splice(step: readonly RecoveredFrame[]): void {
    this.splicer.push(step);
    for (const { frame, notes } of step) {
      this.guidedFrames += Number(notes !== undefined);
      frame.release();
    }
  }
}
