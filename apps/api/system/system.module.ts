import { Module } from '@nestjs/common';
import { Metrics } from './metrics.js';
import { SystemRoutes } from './system.routes.js';

@Module({ controllers: [SystemRoutes], providers: [Metrics] })
export class SystemModule {}
