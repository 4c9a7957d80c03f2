import type { JobSpec, Report } from '../runner/job.js';

/** Makes a damaged MPEG stream legal again, changing only the damaged macroblocks. */
export interface RepairSpec extends JobSpec {
  type: 'repair';
  input: string;
  program?: number;
  /** The input has one signed byte for each bit, as a demodulator gives it. */
  soft?: boolean;
}

/** What was wrong with one frame. */
export interface FrameDamage {
  /** How many were concealed. */
  macroblocks: number;
  cause: string;
}

export interface DamageList {
  /** The first 10,000 damaged frames, in display order. `frame` counts frame periods from the start. */
  items: (FrameDamage & { frame: number; timecode: string })[];
  total: number;
}

export interface RepairReport extends Report {
  type: 'repair';
  frames: number;
  concealedMacroblocks: number;
  damage: DamageList;
}
