import type { JobSpec, Report } from '../runner/job.js';

export interface DecodeSpec extends JobSpec {
  type: 'decode';
  input: string;
  program?: number;
  /** 8-bit samples in the stream's own chroma format, with no MOLE. */
  plain?: boolean;
}

export interface DecodeReport extends Report {
  type: 'decode';
  /** Absent for sound alone. */
  video?: { width: number; height: number; frames: number; concealedMacroblocks: number };
}
