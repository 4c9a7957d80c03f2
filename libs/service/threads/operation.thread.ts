import { getPriority, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { discardUnfinishedOutputs, serialiseError } from '#support';
import { OPERATIONS } from './operations.js';
import { Signals } from './signals.js';
import type { Call, Reply, ThreadContext } from './thread-pool.js';

const BACKGROUND_NICENESS = 5;

// Only on Linux does a thread have a priority of its own.
if ((workerData as { background: boolean }).background && process.platform === 'linux') {
  setPriority(Math.max(getPriority(), BACKGROUND_NICENESS));
}

const send = (reply: Reply, transfer: ArrayBuffer[] = []): void => parentPort?.postMessage(reply, transfer);

async function answer({ operation, argument, shared }: Call): Promise<void> {
  const signals = new Signals(shared);
  const context: ThreadContext = {
    progress: (share) => signals.report(share),
    emit(bytes) {
      signals.awaitRoom();
      const chunk = new Uint8Array(bytes);
      send({ chunk }, [chunk.buffer]);
    },
  };
  try {
    send({
      result: await (OPERATIONS[operation] as (argument: unknown, context: ThreadContext) => unknown)(
        argument,
        context,
      ),
    });
  } catch (error) {
    discardUnfinishedOutputs();
    send({
      error: serialiseError(error),
      stack: (error as Error).stack,
      faults: (error as { faults?: unknown }).faults,
    });
  }
}

parentPort?.on('message', (call: Call) => void answer(call));
