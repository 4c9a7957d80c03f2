import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { APP_GUARD, HttpAdapterHost } from '@nestjs/core';
import { Guard } from './guard.js';
import { SessionRoutes } from './session.routes.js';

@Module({ controllers: [SessionRoutes], providers: [Guard, { provide: APP_GUARD, useExisting: Guard }] })
export class KeysModule implements OnModuleInit {
  constructor(
    @Inject(Guard) private readonly guard: Guard,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {}

  /** Nest calls this between mounting the routes and its 404, so a path that no route has needs a key too. */
  onModuleInit(): void {
    this.host.httpAdapter.use(this.guard.requireKey);
  }
}
