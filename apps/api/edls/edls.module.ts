import { Module } from '@nestjs/common';
import { EdlRoutes } from './edls.routes.js';

@Module({ controllers: [EdlRoutes] })
export class EdlsModule {}
