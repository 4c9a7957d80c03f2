import type { EncodedVideo } from '#pipeline/encode';
import type { CorrectionCounts, Report } from '#pipeline/job';
import type { H261Figures } from '#pipeline/sink';
import type { SoundEncodeReport } from '#pipeline/sound';

export interface EncodeReport extends Report {
  type: 'encode';
  /** Present for MPEG video. */
  video?: EncodedVideo;
  /** Present where any frame came with old decisions. */
  mole?: CorrectionCounts & {
    /** Frames that came with old decisions. */
    guidedFrames: number;
    /** Frames written as their original bytes, but for a temporal_reference. */
    identicalFrames: number;
    /** How often the output came back to a source's own bytes after a change. */
    relocks: number;
    /** Frames whose untouched macroblocks gave up bits to keep the decoder's buffer legal. */
    yieldedFrames: number;
  };
  sound?: SoundEncodeReport;
  h261?: H261Figures;
}
