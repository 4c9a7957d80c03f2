import { readFileSync } from 'node:fs';
import { Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import cookieParser from 'cookie-parser';
import express, { type Express, type RequestHandler } from 'express';
import { TaskQueue } from '#queue';
import { launch, Log, NEST_OPTIONS, type Overrides, readConfig } from '#service';
import { distPath } from '#support';
import { AssetsModule } from './assets/assets.module.js';
import { BrowsingModule } from './browsing/browsing.module.js';
import { EdlsModule } from './edls/edls.module.js';
import { EventsModule } from './events/events.module.js';
import { HttpModule } from './http/http.module.js';
import { Listener } from './http/listener.js';
import { namedSchemas } from './http/route.js';
import { SECURITY_HEADERS } from './http/security-headers.js';
import { JobsModule } from './jobs/jobs.module.js';
import { Guard } from './keys/guard.js';
import { KeysModule } from './keys/keys.module.js';
import { Metrics } from './system/metrics.js';
import { SystemModule } from './system/system.module.js';
import { WebhooksModule } from './webhooks/webhooks.module.js';

const BOARD_PATH = '/queues';

// They start in this order. HTTP is first, so that a server whose port is in use takes no work from the queue.
@Module({
  imports: [
    HttpModule,
    SystemModule,
    KeysModule,
    AssetsModule,
    BrowsingModule,
    EdlsModule,
    JobsModule,
    EventsModule,
    WebhooksModule,
  ],
})
class ApiModule {}

function describeApi(app: NestExpressApplication): OpenAPIObject {
  const { version } = JSON.parse(readFileSync(distPath('../package.json'), 'utf8')) as { version: string };
  const outline = new DocumentBuilder()
    .setTitle('Molecast')
    .setVersion(version)
    .setDescription('Frames count from 0 in display order. Out points are exclusive. Errors are RFC 9457 problems.')
    .addBearerAuth({ type: 'http', bearerFormat: 'API key' })
    .addSecurityRequirements('bearer')
    .build();
  const document = SwaggerModule.createDocument(app, outline, { autoTagControllers: false });
  return { ...document, components: { ...document.components, schemas: namedSchemas() } };
}

/** What comes before the routes. The console's own files need no key: it is the console that asks for one. */
function mountMiddleware(app: NestExpressApplication): void {
  const guard = app.get(Guard);
  const consoleFiles = express.static(distPath('console'), { redirect: false });
  let board: Promise<RequestHandler> | undefined;
  const server: Express = app.getHttpAdapter().getInstance();
  server
    .disable('x-powered-by')
    .use(app.get(Metrics).observe, ...SECURITY_HEADERS, guard.screen, cookieParser())
    .use((request, response, next) =>
      request.path.startsWith('/v1/') ? next() : consoleFiles(request, response, next),
    )
    .use('/kernel', express.static(distPath('kernel'), { redirect: false }))
    .use(BOARD_PATH, guard.requireKey, async (request, response, next) => {
      board ??= app.get(TaskQueue).board(BOARD_PATH);
      (await board)(request, response, next);
    });
  SwaggerModule.setup('docs', app, () => describeApi(app), {
    customSiteTitle: 'Molecast API',
    swaggerOptions: { validatorUrl: null },
  });
}

export interface Server {
  url: string;
  /** Drains the requests and tasks in hand, then stops everything, the embedded database last. */
  stop(): Promise<void>;
}

/**
 * Starts the database, the API and the console, and in the same process the `worker` module. `overrides` win over the
 * environment.
 */
export async function startServer(worker: Type, overrides: Overrides, environment = process.env): Promise<Server> {
  const config = readConfig(overrides, environment);
  const app = await launch('server', config, async (shared) => {
    const root = { imports: [shared, ApiModule, worker] };
    const created = await NestFactory.create<NestExpressApplication>(root, { ...NEST_OPTIONS, bodyParser: false });
    mountMiddleware(created);
    return created.init().catch(async (error: unknown) => {
      await created.close();
      throw error;
    });
  });
  const { url } = app.get(Listener);
  const { media, threads, redisUrl, requireKeys } = config;
  const queue = redisUrl ? 'redis' : 'postgres';
  app.get<Log>(Log).info({ url, media, threads, queue, keys: requireKeys }, 'server ready');
  return { url, stop: () => app.close() };
}
