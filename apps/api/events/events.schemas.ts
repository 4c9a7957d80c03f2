import type { Asset } from '../assets/assets.schemas.js';
import type { Job } from '../jobs/jobs.schemas.js';

/**
 * What `GET /v1/events` sends, by event name. Events are not replayed: fetch the lists again whenever the stream opens.
 */
export interface ServerEvents {
  job: Job;
  asset: Asset;
  removed: { kind: 'job' | 'asset'; id: string };
}
