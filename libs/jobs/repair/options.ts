import type { JobSpec } from '#pipeline/job';

/** Makes a damaged MPEG stream legal again, changing only the damaged macroblocks. */
export interface RepairSpec extends JobSpec {
  type: 'repair';
  input: string;
  program?: number;
  /** The input has one signed byte for each bit, as a demodulator gives it. */
  soft?: boolean;
}
