import type { Report } from '#pipeline/job';
import type { FrameDamage } from '#pipeline/source';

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
