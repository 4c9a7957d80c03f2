import { formatSeconds } from '../common/format.js';
import { navigate } from '../common/route.js';
import { send } from './client.js';
import type { Job, JobRequest } from './types.js';

export const isActive = ({ status }: Job): boolean => status === 'queued' || status === 'running';

/** Submits a job, and goes to its page. */
export async function startJob(request: JobRequest): Promise<void> {
  navigate('jobs', (await send<Job>('POST', '/v1/jobs', request)).id);
}

export function timeTaken({ startedAt, finishedAt }: Job): string | undefined {
  return startedAt && finishedAt ? formatSeconds((Date.parse(finishedAt) - Date.parse(startedAt)) / 1000) : undefined;
}
