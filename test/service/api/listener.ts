import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll } from '@jest/globals';

export const SECRET = 'a secret of some length';

/** A loopback server that records what it is sent. `/flaky` fails twice, and `/moved` redirects once. */
export function startListener() {
  const calls = [];
  const server = createServer(async (request, response) => {
    const { url, headers } = request;
    calls.push({ url, headers, body: Buffer.concat(await request.toArray()).toString() });
    const count = calls.filter((call) => call.url === url).length;
    const firstAnswers = { '/flaky': [500, 500], '/moved': [307] };
    const status = firstAnswers[url]?.[count - 1] ?? 200;
    response.writeHead(status, { location: '/elsewhere', connection: 'close' }).end();
  }).listen(0, '127.0.0.1');
  afterAll(() => once(server.close(), 'close'));
  return { calls, host: once(server, 'listening').then(() => `127.0.0.1:${server.address().port}`) };
}
