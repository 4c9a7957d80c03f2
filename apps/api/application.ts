import 'reflect-metadata';
import { readFileSync } from 'node:fs';
import { type ArgumentsHost, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter, type NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import express, { type Express, type Request, type RequestHandler, type Response } from 'express';
import { distPath } from '#support';
import { Backend } from '#service';
import { EventHub } from './event-hub.js';
import { requireKey, screen } from './http/gate.js';
import { sendProblem } from './http/problem.js';
import { namedSchemas } from './http/route.js';
import { Metrics } from './metrics.js';
import { AssetRoutes } from './routes/assets.js';
import { BrowsingRoutes } from './routes/browsing.js';
import { EdlRoutes } from './routes/edls.js';
import { JobRoutes } from './routes/jobs.js';
import { SystemRoutes } from './routes/system.js';
import { ServerThreads } from './server-threads.js';

const BOARD_PATH = '/queues';

@Module({ controllers: [SystemRoutes, AssetRoutes, BrowsingRoutes, EdlRoutes, JobRoutes] })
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
  const document = SwaggerModule.createDocument(app, outline);
  return { ...document, components: { ...document.components, schemas: namedSchemas() } };
}

/** What comes before the routes. The console's own files need no key: it is the console that asks for one. */
function frontOf(backend: Backend, metrics: Metrics): Express {
  const consoleFiles = express.static(distPath('console'), { redirect: false });
  let board: Promise<RequestHandler> | undefined;
  return express()
    .disable('x-powered-by')
    .use(metrics.observe, screen(backend))
    .use((request, response, next) =>
      request.path.startsWith('/v1/') ? next() : consoleFiles(request, response, next),
    )
    .use('/kernel', express.static(distPath('kernel'), { redirect: false }))
    .use(requireKey(backend))
    .use(BOARD_PATH, async (request, response, next) =>
      (await (board ??= backend.queue.board(BOARD_PATH)))(request, response, next),
    );
}

export async function createApplication(
  backend: Backend,
  events: EventHub,
  threads: ServerThreads,
): Promise<NestExpressApplication> {
  const metrics = new Metrics(backend);
  const providers = [backend, events, threads, metrics].map((part) => ({ provide: part.constructor, useValue: part }));
  const app = await NestFactory.create<NestExpressApplication>(
    { module: ApiModule, providers },
    new ExpressAdapter(frontOf(backend, metrics)),
    { logger: false, bodyParser: false, abortOnError: false },
  );
  app.useGlobalFilters({
    catch(error: unknown, host: ArgumentsHost) {
      sendProblem(
        backend,
        error,
        host.switchToHttp().getRequest<Request>(),
        host.switchToHttp().getResponse<Response>(),
      );
    },
  });
  SwaggerModule.setup('docs', app, () => describeApi(app), {
    customSiteTitle: 'Molecast API',
    swaggerOptions: { validatorUrl: null },
  });
  return app.init();
}
