// One server for all of the routes' tests, as starting it is most of their cost.
import { readFileSync } from 'node:fs';
import { beforeAll, describe } from '@jest/globals';
import { scratchFolder } from '../support/environment.js';
import { assetTests } from './api/assets.js';
import { describeDocumentation } from './api/documentation.js';
import { guardTests } from './api/guards.js';
import { jobTests } from './api/jobs.js';
import { operationTests } from './api/operation.js';
import { playoutTests } from './api/playout.js';
import { SECRET, startListener } from './api/listener.js';
import { makeClip, serve, stopProcessesAfterAll } from './harness.js';

stopProcessesAfterAll();
const scratch = scratchFolder();
const site = { scratch, listener: startListener() };

beforeAll(async () => {
  site.server = await serve(scratch('data'), ['--threads', 1], {
    MOLECAST_IMPORT_ROOTS: scratch('inbox'),
    MOLECAST_MAX_UPLOAD_BYTES: '20000000',
    MOLECAST_WEBHOOK_HOSTS: await site.listener.host,
    MOLECAST_WEBHOOK_SECRET: SECRET,
    MOLECAST_ALLOWED_HOSTS: 'studio.example',
  });
  site.api = site.server.api;
  site.clip = makeClip(scratch('a.ts'));
  site.asset = await site.api.ingest(readFileSync(site.clip), { name: 'a.ts', reel: 'A' });
});

describe('assets', () => assetTests(site));
describe('playout', () => playoutTests(site));
describe('jobs', () => jobTests(site));
describe('guards', () => guardTests(site));
describeDocumentation(site);
describe('operation', () => operationTests(site));
