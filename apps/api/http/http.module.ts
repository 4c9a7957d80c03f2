import { Module } from '@nestjs/common';
import { APP_FILTER, APP_PIPE } from '@nestjs/core';
import { SchemaPipe } from './input.js';
import { Listener } from './listener.js';
import { ProblemFilter } from './problem.js';

@Module({
  providers: [Listener, { provide: APP_PIPE, useClass: SchemaPipe }, { provide: APP_FILTER, useClass: ProblemFilter }],
})
export class HttpModule {}
