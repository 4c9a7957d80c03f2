import { Module } from '@nestjs/common';
import { ThreadsModule } from '../threads/threads.module.js';
import { BrowsingRoutes } from './browsing.routes.js';

@Module({ imports: [ThreadsModule], controllers: [BrowsingRoutes] })
export class BrowsingModule {}
