import type { JobSpec, Report } from '../runner/job.js';
import type { SoundDecodeReport, SoundDecodeSpec } from '../sound/spec.js';

export interface DecodeSpec extends JobSpec, SoundDecodeSpec {
  type: 'decode';
  input: string;
  program?: number;
  /** 8-bit samples in the stream's own chroma format, with no MOLE. */
  plain?: boolean;
  /** Holds the samples from 4 to 1019, as SDI does, in a way that `encode` undoes. v210 always is. */
  sdi?: boolean;
  /** The path of a side file to write. */
  side?: string;
  /** The path of a WAV to write the programme's sound to. */
  audio?: string;
  /** 720 brings a narrower picture to the studio's raster. */
  width?: number;
  /** The input has one signed byte for each bit, as a demodulator gives it. */
  soft?: boolean;
  /** Smooths the block edges of MPEG pictures. */
  deblock?: boolean;
}

/** How much of a stream the samples and decisions gave. */
export interface CorrectionCounts {
  /** The coded coefficients. */
  coefficients: number;
  /** Those that the samples would give wrongly, or that were escaped needlessly. */
  corrections: number;
  /** Those of blocks that reach outside the picture, such as below line 1080, which are carried whole. */
  hiddenCoefficients: number;
}

export interface DecodeReport extends Report {
  type: 'decode';
  /** Absent for sound alone. */
  video?: { width: number; height: number; frames: number; concealedMacroblocks: number };
  /** Present where decisions were written. `inexactFrames` will not come back as the same bytes. */
  mole?: CorrectionCounts & { inexactFrames: number };
  sound?: SoundDecodeReport;
}
