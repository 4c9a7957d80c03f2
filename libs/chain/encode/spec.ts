import type { H261Size } from '#feeds';
import type { EncodeChoices } from '#mole';
import type { FieldOrder } from '#support';
import type { CorrectionCounts } from '../decode/spec.js';
import type { H261Figures } from '../feeds/specs.js';
import type { JobSpec, Report } from '../runner/job.js';
import type { SoundEncodeReport, SoundEncodeSpec } from '../sound/spec.js';

export interface EncodeSpec extends JobSpec, EncodeChoices, SoundEncodeSpec {
  type: 'encode';
  /** Baseband, or `-` for Y4M on standard input. */
  input: string;
  program?: number;
  /** The path of a side file that a decode job wrote. */
  side?: string;
  /** The path of the programme's sound. */
  audio?: string;
  /** A transport stream's constant rate, in bits a second. */
  muxRate?: number;
  /**
   * For v210 that has no MOLE to tell them: its picture size as `720x576`, its frames a second, and its field order.
   */
  rawSize?: string;
  rawRate?: string;
  rawFields?: FieldOrder;
  /** For an H.261 output. */
  size?: H261Size;
}

export interface EncodeReport extends Report {
  type: 'encode';
  /** Present for MPEG video. `bitRate` is the stream's constant rate, or its ceiling. */
  video?: {
    width: number;
    height: number;
    frames: number;
    bitRate: number;
    constantRate: boolean;
    averageBitRate: number;
  };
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
