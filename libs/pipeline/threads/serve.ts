// A pool's thread, from the inside.
import { getPriority, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { adoptKernels } from '#kernel';
import { discardUnfinishedOutputs, type SerialisedError, serialiseError } from '#support';
import { Signals } from './signals.js';

export interface ThreadContext {
  /** The share done. Throws once the call is cancelled. */
  progress(share: number): void;
  /** Sends bytes to the caller's `onChunk`, and blocks while that is behind. */
  emit(bytes: Uint8Array): void;
  /** Gives a copy of some bytes that will move to the caller, in the result, without another. */
  handOver(bytes: Uint8Array): Uint8Array;
}

/** What a thread can do, by name. Each takes plain data. */
export type Operations = Record<string, (argument: never, context: ThreadContext) => unknown>;

export interface Call {
  operation: string;
  argument: unknown;
  shared: SharedArrayBuffer;
  /** With a thread's first call. */
  kernels?: Map<string, WebAssembly.Module>;
}

export type Reply =
  { result: unknown } | { chunk: Uint8Array } | { error: SerialisedError; stack?: string; faults?: unknown };

const BACKGROUND_NICENESS = 5;

const send = (reply: Reply, transfer: ArrayBuffer[] = []): void => parentPort?.postMessage(reply, transfer);

async function answer(operations: Operations, { operation, argument, shared, kernels }: Call): Promise<void> {
  const signals = new Signals(shared);
  const handedOver: ArrayBuffer[] = [];
  const context: ThreadContext = {
    progress: (share) => signals.report(share),
    emit(bytes) {
      signals.awaitRoom();
      const chunk = new Uint8Array(bytes);
      send({ chunk }, [chunk.buffer]);
    },
    handOver(bytes) {
      const copy = new Uint8Array(bytes);
      handedOver.push(copy.buffer);
      return copy;
    },
  };
  try {
    if (kernels) adoptKernels(kernels);
    send({ result: await operations[operation](argument as never, context) }, handedOver);
  } catch (error) {
    discardUnfinishedOutputs();
    const { stack, faults } = error as Error & { faults?: unknown };
    send({ error: serialiseError(error), stack, faults });
  }
}

/** For a thread's script to call: answers its pool's calls, one after another. */
export function serve(operations: Operations): void {
  // Only on Linux does a thread have a priority of its own.
  if ((workerData as { background: boolean }).background && process.platform === 'linux') {
    setPriority(Math.max(getPriority(), BACKGROUND_NICENESS));
  }
  let queue = Promise.resolve();
  parentPort?.on('message', (call: Call) => {
    queue = queue.then(() => answer(operations, call));
  });
}
