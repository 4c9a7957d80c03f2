import { parentPort } from 'node:worker_threads';
import { adoptKernels } from '#kernel';
import { serialiseError } from '#support';
import type { ThreadReply, ThreadSetup, ThreadTask } from './segment-pool.js';
import { runSegment } from './steps.js';

async function answer({ type, shared }: ThreadSetup, { index, segment }: ThreadTask): Promise<void> {
  try {
    const output = await runSegment(type, shared, segment);
    // The data may be a view of memory that the next segment reuses.
    const data = new Uint8Array(output.data);
    parentPort?.postMessage({ index, output: { data, summary: output.summary } } satisfies ThreadReply, [data.buffer]);
  } catch (error) {
    parentPort?.postMessage({ index, error: serialiseError(error) } satisfies ThreadReply);
  }
}

parentPort?.once('message', (setup: ThreadSetup) => {
  adoptKernels(setup.kernels);
  let queue = Promise.resolve();
  parentPort?.on('message', (task: ThreadTask) => {
    queue = queue.then(() => answer(setup, task));
  });
});
