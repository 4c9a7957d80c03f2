import type { JobSpec } from '#pipeline/job';
import type { SoundDecodeSpec } from '#pipeline/sound';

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
