import { Module } from '@nestjs/common';
import { EventHub } from './event-hub.js';
import { EventRoutes } from './events.routes.js';

@Module({ controllers: [EventRoutes], providers: [EventHub] })
export class EventsModule {}
