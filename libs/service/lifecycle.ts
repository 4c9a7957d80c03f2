import type { BeforeApplicationShutdown, OnApplicationShutdown, OnModuleDestroy } from '@nestjs/common';

/**
 * A provider with work in hand. Nest stops one module after another, so each starts to drain in the first round of
 * hooks and is awaited in the second: that way they all share one drain time.
 */
export abstract class Draining implements OnModuleDestroy, BeforeApplicationShutdown {
  private drained: Promise<void> | undefined;

  protected abstract drain(): Promise<void>;

  onModuleDestroy(): void {
    this.drained = this.drain();
    // A failure is reported where it is awaited.
    this.drained.catch(() => undefined);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.drained;
  }
}

/**
 * Closes what the providers' factories opened, the last first. They have no hooks of their own because Nest calls none
 * when a later factory fails, which would leave the embedded database running.
 */
export class Connections implements OnApplicationShutdown {
  private readonly closers: (() => Promise<void>)[] = [];

  constructor(private readonly onError: (error: unknown) => void) {}

  add(close: () => Promise<void>): void {
    this.closers.push(close);
  }

  async onApplicationShutdown(): Promise<void> {
    for (const close of this.closers.splice(0).reverse()) await close().catch(this.onError);
  }
}
