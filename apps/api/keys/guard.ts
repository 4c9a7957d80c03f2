import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { Request, RequestHandler } from 'express';
import { Keys } from '#catalog';
import { Config, isLoopback } from '#service';
import { HttpError } from '../http/problem.js';
import { IS_PUBLIC } from '../http/route.js';
import { RateLimit } from './rate-limit.js';
import type { Session } from './session.schemas.js';

export const SESSION_COOKIE = 'molecast_key';
const SAFE_METHODS = ['GET', 'HEAD'];

function parsedHost(url: string): URL | undefined {
  return URL.canParse(url) ? new URL(url) : undefined;
}

function isListed(url: URL, { allowedHosts }: Config): boolean {
  return allowedHosts.includes(url.host) || allowedHosts.includes(url.hostname);
}

/**
 * Without keys, a page on another site could reach us by pointing its own name at 127.0.0.1; its Host gives it away.
 */
function checkHost(request: Request, config: Config): void {
  const host = parsedHost(`http://${request.headers.host ?? ''}`);
  const anyHost = config.requireKeys && !config.allowedHosts.length;
  if (host && (anyHost || isLoopback(host.hostname) || isListed(host, config))) return;
  throw new HttpError(403, "that Host is not this server's; add it to MOLECAST_ALLOWED_HOSTS");
}

function checkOrigin({ headers, method }: Request, config: Config): void {
  const origin = headers.origin === undefined ? undefined : parsedHost(headers.origin);
  const ours = origin && (origin.host === headers.host?.toLowerCase() || config.allowedHosts.includes(origin.host));
  // A browser sends no Origin for another site's <img>; following a link here is harmless.
  const followsLink = headers['sec-fetch-mode'] === 'navigate' && method === 'GET';
  const embedded = /^(cross|same)-site$/.test(String(headers['sec-fetch-site'])) && !followsLink;
  if (embedded || (headers.origin !== undefined && !ours)) {
    throw new HttpError(403, 'pages of other origins may not call this server');
  }
}

export function keyOf({ headers, cookies }: Request): string | undefined {
  const key: unknown = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? cookies[SESSION_COOKIE];
  // cookie-parser makes an object of a value that starts with `j:`.
  return typeof key === 'string' ? key : undefined;
}

export function unauthorised(): HttpError {
  return new HttpError(401, 'this needs a valid API key; `molecast keys create NAME` makes one', {
    'WWW-Authenticate': 'Bearer',
  });
}

/**
 * What every request passes: Host, Origin, rate, then the key. Nest asks a guard only about its controllers' routes, so
 * the checks that must cover more are middleware.
 */
@Injectable()
export class Guard implements CanActivate {
  private readonly limit: RateLimit;

  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(Keys) private readonly keys: Keys,
    @Inject(Reflector) private readonly reflector: Reflector,
  ) {
    this.limit = new RateLimit(config.requestsPerSecond);
  }

  /** Comes first, so that it covers the console and the documentation too. */
  readonly screen: RequestHandler = (request, _response, next) => {
    checkHost(request, this.config);
    checkOrigin(request, this.config);
    if (!this.limit.admits(request.socket.remoteAddress ?? '')) {
      const detail = `an address may make ${this.config.requestsPerSecond} requests a second`;
      throw new HttpError(429, detail, { 'Retry-After': '1' });
    }
    next();
  };

  readonly requireKey: RequestHandler = async (request, _response, next) => {
    await this.checkKey(request);
    next();
  };

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const isPublic = this.reflector.get<boolean | undefined>(IS_PUBLIC, context.getHandler());
    if (!isPublic) await this.checkKey(context.switchToHttp().getRequest<Request>());
    return true;
  }

  async accessOf(key: string | undefined): Promise<Session['access']> {
    if (!this.config.requireKeys) return 'full';
    return (key && (await this.keys.accessOf(key))) || 'none';
  }

  private async checkKey(request: Request): Promise<void> {
    const access = await this.accessOf(keyOf(request));
    if (access === 'none') throw unauthorised();
    if (access === 'read' && !SAFE_METHODS.includes(request.method)) throw new HttpError(403, 'that key is read-only');
  }
}
