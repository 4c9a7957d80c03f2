import { Module } from '@nestjs/common';
import { ThreadsModule } from '../threads/threads.module.js';
import { JobRoutes } from './jobs.routes.js';
import { Reconciler } from './reconciler.js';

@Module({ imports: [ThreadsModule], controllers: [JobRoutes], providers: [Reconciler] })
export class JobsModule {}
