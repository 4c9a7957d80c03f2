import type { ConformOutline, Written } from '#pipeline/edit';
import type { Report } from '#pipeline/job';

export interface ConformReport extends Report, ConformOutline, Written {
  type: 'conform';
}
