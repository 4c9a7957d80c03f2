import type { ConformOutline, Written } from '#pipeline/edit';
import type { Report } from '#pipeline/job';

export interface ConformReport extends Omit<Report, keyof Written>, ConformOutline, Written {
  type: 'conform';
}
