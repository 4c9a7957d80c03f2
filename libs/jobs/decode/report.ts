import type { CorrectionCounts, Report } from '#pipeline/job';
import type { SoundDecodeReport } from '#pipeline/sound';

export interface DecodeReport extends Report {
  type: 'decode';
  /** Absent for sound alone. */
  video?: { width: number; height: number; frames: number; concealedMacroblocks: number };
  /** Present where decisions were written. `inexactFrames` will not come back as the same bytes. */
  mole?: CorrectionCounts & { inexactFrames: number };
  sound?: SoundDecodeReport;
}
