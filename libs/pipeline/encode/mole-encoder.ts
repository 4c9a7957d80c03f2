// Baseband to MPEG video, as the same bytes wherever a MOLE or a side file still describes it:
//
//   const encoder = new VideoMoleEncoder(format, settingsFor(format, notes, {}, name), joiner, name);
//   while (source.readInto(encoder.input())) encoder.push();
//   encoder.finish();
import {
  type EncodeSettings,
  FrameReader,
  type LevelCounts,
  type RecoveredFrame,
  Recoverer,
  type VideoSideFileReader,
} from '#mole';
import type { Joiner } from '#pipeline/join';
import type { FrameFormat } from '#support';
import { Workspace } from '#video';
import { type RelockCounts, Relocker } from './relocker.js';

export interface VideoMoleEncoderCounts extends RelockCounts, LevelCounts {
  /** Frames that came with their old decisions, or some of them. */
  guidedFrames: number;
}

export class VideoMoleEncoder {
  private readonly reader: FrameReader;
  private readonly recoverer: Recoverer;
  private readonly relocker: Relocker;
  private guidedFrames = 0;

  /**
   * `format` is as `FrameReader` asks. `name` is what messages call the baseband.
   */
  constructor(
    format: FrameFormat,
    settings: EncodeSettings,
    joiner: Joiner,
    private readonly name: string,
    side?: VideoSideFileReader,
  ) {
    const workspace = new Workspace(settings.sequence);
    this.reader = new FrameReader(workspace, format, name, side);
    this.recoverer = new Recoverer(workspace);
    this.relocker = new Relocker(workspace, settings, joiner);
  }

  get counts(): VideoMoleEncoderCounts {
    return { guidedFrames: this.guidedFrames, ...this.relocker.counts, ...this.recoverer.levels };
  }

  get warnings(): string[] {
    const { unusableMoles, strangers } = this.reader;
    const { counts, cadence } = this.relocker;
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
        `${frames(counts.yieldedFrames, 'has', 'have')} untouched macroblocks that gave up bits ` +
          'to keep the buffer legal',
    ];
    return warnings.filter((warning) => typeof warning === 'string').map((warning) => `${this.name}: ${warning}`);
  }

  /** Where the next frame's bytes go. Ask again for each frame. */
  input(): Uint8Array {
    return this.reader.input();
  }

  /** Codes the frame at `input`. */
  push(): void {
    this.relock(this.recoverer.push(this.reader.take()));
  }

  finish(): void {
    this.reader.finish();
    this.relock(this.recoverer.flush());
    this.relocker.finish();
  }

  private relock(step: readonly RecoveredFrame[]): void {
    this.relocker.push(step);
    for (const { frame, notes } of step) {
      this.guidedFrames += Number(notes !== undefined);
      frame.release();
    }
  }
}
