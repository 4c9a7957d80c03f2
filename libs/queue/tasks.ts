/** Tasks carry ids alone: the catalogue and the media folder hold the rest. */
export interface RunRef {
  id: string;
  run: number;
}

export type MediaTask =
  | { kind: 'ingest'; assetId: string }
  | { kind: 'plan'; job: RunRef }
  | { kind: 'segments'; job: RunRef; part: number }
  | { kind: 'join'; job: RunRef };

export interface WebhookTask {
  kind: 'webhook';
  job: RunRef;
}

export type Task = MediaTask | WebhookTask;

/** The same task always has the same id, and the queue ignores a second with that id. */
export function taskId(task: Task): string {
  if (task.kind === 'ingest') return `${task.assetId}-ingest`;
  return `${task.job.id}-${task.job.run}-${task.kind === 'segments' ? `part${task.part}` : task.kind}`;
}

export const DEFAULT_PRIORITY = 50;
const HIGHEST_PRIORITY = 100;
/**
 * Among jobs of one priority, finishing comes before starting, so that the first of many is not held up by the rest.
 */
const STAGE_ORDER = ['join', 'segments', 'ingest', 'plan'];

/** BullMQ runs the lowest number first. */
export function queuePriority(task: MediaTask, jobPriority: number): number {
  return (HIGHEST_PRIORITY - jobPriority) * STAGE_ORDER.length + STAGE_ORDER.indexOf(task.kind) + 1;
}
