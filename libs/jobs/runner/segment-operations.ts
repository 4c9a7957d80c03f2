import type { SegmentOutput } from '#pipeline/job';
import type { ThreadContext } from '#pipeline/threads';
import { runSegment } from './steps.js';

async function segment(
  task: { type: string; shared: unknown; segment: unknown },
  thread: ThreadContext,
): Promise<SegmentOutput> {
  const { data, summary } = await runSegment(task.type, task.shared, task.segment);
  // The data may be a view of memory that the next segment reuses.
  return { data: thread.handOver(data), summary };
}

export const SEGMENT_OPERATIONS = { segment };
