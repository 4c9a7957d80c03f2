// What every request passes before it reaches a route: Host, Origin, rate, then the key.
import type { Request, RequestHandler } from 'express';
import type { Backend } from '#service';
import { type Config, isLoopback } from '#service';
import type { Session } from '../contract.js';
import { HttpError, sendProblem } from './problem.js';
import { RateLimit } from './rate-limit.js';

export const SESSION_COOKIE = 'molecast_key';
const SAFE_METHODS = ['GET', 'HEAD'];
const POLICY =
  "default-src 'self'; img-src 'self' blob: data:; script-src 'self' 'wasm-unsafe-eval'; object-src 'none'; base-uri 'self'; " +
  "form-action 'self'; frame-ancestors 'none'";
/** Swagger UI and Bull Board set styles inline. */
const TOOL_POLICY = `${POLICY}; style-src 'self' 'unsafe-inline'`;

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
  if (embedded || (headers.origin !== undefined && !ours))
    throw new HttpError(403, 'pages of other origins may not call this server');
}

export async function accessOf({ headers }: Request, { config, catalog }: Backend): Promise<Session['access']> {
  if (!config.requireKeys) return 'full';
  const key =
    /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ??
    new RegExp(`(?:^|; *)${SESSION_COOKIE}=([^;]+)`).exec(headers.cookie ?? '')?.[1];
  return (key && (await catalog.keys.accessOf(key))) || 'none';
}

export function unauthorised(): HttpError {
  return new HttpError(401, 'this needs a valid API key; `molecast keys create NAME` makes one', {
    'WWW-Authenticate': 'Bearer',
  });
}

/** It comes first, so that it covers the console, the documentation and refusals too. */
export function screen(backend: Backend): RequestHandler {
  const limit = new RateLimit(backend.config.requestsPerSecond);
  return (request, response, next) => {
    response.set({
      'Content-Security-Policy': /^\/(docs|queues)/.test(request.path) ? TOOL_POLICY : POLICY,
      'X-Content-Type-Options': 'nosniff',
      'Referrer-Policy': 'same-origin',
      'Cross-Origin-Resource-Policy': 'same-origin',
    });
    try {
      checkHost(request, backend.config);
      checkOrigin(request, backend.config);
      if (!limit.admits(request.socket.remoteAddress ?? '')) {
        throw new HttpError(429, `an address may make ${backend.config.requestsPerSecond} requests a second`, {
          'Retry-After': '1',
        });
      }
    } catch (error) {
      return sendProblem(backend, error, request, response);
    }
    next();
  };
}

/** Everything after it needs a key, but for the few paths named here. */
export function requireKey(backend: Backend): RequestHandler {
  return async (request, response, next) => {
    try {
      if (!/^\/(health|v1\/session|docs(\/[\w./-]*|-json|-yaml)?)$/.test(request.path)) {
        const access = await accessOf(request, backend);
        if (access === 'none') throw unauthorised();
        if (access === 'read' && !SAFE_METHODS.includes(request.method))
          throw new HttpError(403, 'that key is read-only');
      }
    } catch (error) {
      return sendProblem(backend, error, request, response);
    }
    next();
  };
}
