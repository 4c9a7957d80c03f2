import { Module } from '@nestjs/common';
import { EdlsModule } from '../edls/edls.module.js';
import { ThreadsModule } from '../threads/threads.module.js';
import { JobPreparer } from './job-preparer.js';
import { JobRoutes } from './jobs.routes.js';
import { Reconciler } from './reconciler.js';

@Module({ imports: [EdlsModule, ThreadsModule], controllers: [JobRoutes], providers: [JobPreparer, Reconciler] })
export class JobsModule {}
