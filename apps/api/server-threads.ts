import { ThreadPool } from '#service';

const QUICK_THREADS = 2;
const MAX_PLAYOUTS = 8;

/**
 * The threads for codec work that a client waits on. A playout holds its thread to the end, so those are kept apart.
 */
export class ServerThreads {
  readonly quick = new ThreadPool(QUICK_THREADS);
  readonly playout = new ThreadPool(MAX_PLAYOUTS);

  async close(): Promise<void> {
    await Promise.all([this.quick.close(), this.playout.close()]);
  }
}
