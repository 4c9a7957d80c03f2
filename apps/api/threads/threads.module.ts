import { Module } from '@nestjs/common';
import { ServerThreads } from './server-threads.js';

@Module({ providers: [ServerThreads], exports: [ServerThreads] })
export class ThreadsModule {}
