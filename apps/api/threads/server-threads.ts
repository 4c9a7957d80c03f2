import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { OperationPool } from '#service';

const QUICK_THREADS = 2;
const MAX_PLAYOUTS = 8;

/**
 * The threads for codec work that a client waits on. A playout holds its thread to the end, so those are kept apart.
 */
@Injectable()
export class ServerThreads implements OnApplicationShutdown {
  readonly quick = new OperationPool(QUICK_THREADS);
  readonly playout = new OperationPool(MAX_PLAYOUTS);

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([this.quick.close(), this.playout.close()]);
  }
}
