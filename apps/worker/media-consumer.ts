import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type Consumer, TaskQueue } from '#queue';
import { Config, Draining } from '#service';
import { MediaTasks } from './media-tasks.js';
import { Supervisor } from './supervisor.js';

@Injectable()
export class MediaConsumer extends Draining implements OnApplicationBootstrap {
  private consumer: Consumer | undefined;

  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(TaskQueue) private readonly queue: TaskQueue,
    @Inject(MediaTasks) private readonly tasks: MediaTasks,
    @Inject(Supervisor) private readonly supervisor: Supervisor,
  ) {
    super();
  }

  onApplicationBootstrap(): void {
    if (this.config.threads) this.consumer = this.queue.consumeMedia(this.config.threads, this.tasks);
  }

  /** Tasks in hand finish, or are put back if they take too long. */
  protected async drain(): Promise<void> {
    const timer = setTimeout(() => this.supervisor.interrupt(), this.config.drainSeconds * 1000);
    await this.consumer?.close();
    clearTimeout(timer);
  }
}
