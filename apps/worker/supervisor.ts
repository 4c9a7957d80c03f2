import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { MediaStore } from '#catalog';
import { type ArgumentOf, Config, Log, type Operations, type ResultOf, OperationPool } from '#service';
import { Signals } from '#pipeline/threads';

const HEARTBEAT_MS = 400;

/** The worker is stopping; another will take the task. */
export class Interrupted extends Error {}

/** Runs operations on the worker's threads, and stops those that should not go on. */
@Injectable()
export class Supervisor implements OnApplicationShutdown {
  private readonly pool: OperationPool;
  private readonly running = new Set<AbortController>();
  private interruption: Interrupted | undefined;

  constructor(
    @Inject(Config) config: Config,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(Log) private readonly log: Log,
  ) {
    this.pool = new OperationPool(config.threads, true);
  }

  /** Stops the operation when `heartbeat`, told the progress, gives false, or when the disk fills. */
  async run<Name extends keyof Operations>(
    operation: Name,
    argument: ArgumentOf<Name>,
    heartbeat: (share: number) => Promise<boolean>,
  ): Promise<ResultOf<Name>> {
    if (this.interruption) throw this.interruption;
    const signals = new Signals();
    const stop = new AbortController();
    let isBeating = false;
    const beat = async (): Promise<void> => {
      if (!(await this.media.hasRoom())) stop.abort(new Error('the disk is full'));
      else if (!(await heartbeat(signals.progress))) stop.abort();
    };
    const timer = setInterval(async () => {
      if (isBeating) return;
      isBeating = true;
      await beat().catch(this.log.trouble);
      isBeating = false;
    }, HEARTBEAT_MS);
    this.running.add(stop);
    try {
      return await this.pool.run(operation, argument, { signal: stop.signal, signals });
    } finally {
      clearInterval(timer);
      this.running.delete(stop);
    }
  }

  /** Stops the operations in hand, and any that follow. */
  interrupt(): void {
    this.interruption = new Interrupted('a task was put back, as the worker is stopping');
    for (const stop of this.running) stop.abort(this.interruption);
  }

  onApplicationShutdown(): Promise<void> {
    return this.pool.close();
  }
}
