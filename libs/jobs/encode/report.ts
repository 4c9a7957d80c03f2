import type { Encoded } from '#pipeline/encode';
import type { Report } from '#pipeline/job';
import type { H261Figures } from '#pipeline/sink';
import type { SoundEncodeReport } from '#pipeline/sound';

/** The figures of `Encoded` are present for MPEG video. */
export interface EncodeReport extends Report, Partial<Pick<Encoded, 'video' | 'mole'>> {
  type: 'encode';
  sound?: SoundEncodeReport;
  h261?: H261Figures;
}
