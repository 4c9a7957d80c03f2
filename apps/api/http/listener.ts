import { once } from 'node:events';
import type { Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Config, Draining } from '#service';
import { errorCode, InputError } from '#support';

/** A connection on which nothing moves for so long is closed. A request that keeps moving may take any time. */
const SILENCE_MS = 120_000;
const IDLE_CONNECTION_MS = 65_000;
const CLOSE_POLL_MS = 50;

/** Opens the port, and closes it without cutting off the requests in hand. */
@Injectable()
export class Listener extends Draining implements OnApplicationBootstrap {
  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {
    super();
  }

  get url(): string {
    const { host } = this.config;
    const { port } = this.server.address() as AddressInfo;
    return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  }

  async onApplicationBootstrap(): Promise<void> {
    const { host, port } = this.config;
    Object.assign(this.server, { requestTimeout: 0, timeout: SILENCE_MS, keepAliveTimeout: IDLE_CONNECTION_MS });
    await once(this.server.listen(port, host), 'listening').catch((error: unknown) => {
      if (errorCode(error) === 'EADDRINUSE') throw new InputError(`port ${port} is in use; choose another with --port`);
      throw error;
    });
  }

  protected async drain(): Promise<void> {
    const { server } = this;
    const closed = once(server.close(), 'close');
    const sweeping = setInterval(() => server.closeIdleConnections(), CLOSE_POLL_MS);
    const limit = setTimeout(() => server.closeAllConnections(), this.config.drainSeconds * 1000);
    await closed;
    clearInterval(sweeping);
    clearTimeout(limit);
  }

  private get server(): Server {
    return this.host.httpAdapter.getHttpServer() as Server;
  }
}
