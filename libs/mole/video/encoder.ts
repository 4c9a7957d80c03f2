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

  /**
   * `format` is as `FrameReader` asks. `write` gets the stream's bytes, and `name` is what messages call the baseband.
   */
  constructor(
    format: FrameFormat,
    settings: EncodeSettings,
    write: (bytes: Uint8Array) => void,
    private readonly name: string,
    side?: VideoSideFileReader,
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
    const {
      name,
      reader: { unusableMoles, strangers },
      splicer: { counts, cadence },
    } = this;
    const frames = (count: number, one: string, many: string): string =>
      count === 1 ? `1 frame ${one}` : `${count} frames ${many}`;
    const warnings = [
      unusableMoles &&
        `${frames(unusableMoles, 'carries', 'carry')} a MOLE of another size, chroma format or scan than the output's`,
      strangers && `${frames(strangers, 'is', 'are')} not what the side file describes, and so coded without it`,
      cadence.parityChanges &&
        `the field order changes, so ${frames(cadence.parityChanges, 'is', 'are')} a field longer or shorter`,
      cadence.droppedFrames &&
        `${frames(cadence.droppedFrames, 'is', 'are')} left out at a change of field order, to keep the length`,
      counts.yieldedFrames &&
        `${frames(counts.yieldedFrames, 'has', 'have')} untouched macroblocks that gave up bits to keep the buffer legal`,
    ];
    return warnings.filter((warning) => typeof warning === 'string').map((warning) => `${name}: ${warning}`);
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
