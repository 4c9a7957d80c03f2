import { Module } from '@nestjs/common';
import { EdlReader } from './edl-reader.js';
import { EdlRoutes } from './edls.routes.js';

@Module({ controllers: [EdlRoutes], providers: [EdlReader], exports: [EdlReader] })
export class EdlsModule {}
