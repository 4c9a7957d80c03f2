import { Store } from '../common/store.js';
import type { Fault, Problem, Session } from './types.js';

export type Query = Record<string, string | number | undefined>;

export const UNREACHABLE = 'the service cannot be reached';
export const UNAUTHORISED = 401;
export const NOT_FOUND = 404;
const NO_CONTENT = 204;

export const SIGNED_OUT: Session = { keyRequired: true, access: 'none' };

/** Unknown until the service has been asked. */
export const session = new Store<Session | undefined>(undefined);

/** The service's refusal. `status` is 0 where there was no answer. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly faults: Fault[] = [],
  ) {
    super(message);
  }
}

export const hasStatus = (error: unknown, status: number): boolean =>
  error instanceof ApiError && error.status === status;

/**
 * Reads a failed response, which a proxy on the way may have written. A key that has been revoked is asked for again.
 */
export function refusal(status: number, body: string): ApiError {
  if (status === UNAUTHORISED) session.set(SIGNED_OUT);
  try {
    const { detail, title, faults } = JSON.parse(body) as Problem;
    return new ApiError(detail || title, status, faults);
  } catch {
    return new ApiError(`the service answered with status ${status}`, status);
  }
}

/** Empty values are left out of the query. */
export function url(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== '');
  const pairs = given.map(([name, value]) => [name, String(value)]);
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}

export function assetUrl(id: string, part = '', query?: Query): string {
  return url(`/v1/assets/${encodeURIComponent(id)}${part && `/${part}`}`, query);
}

export function jobUrl(id: string, part = ''): string {
  return `/v1/jobs/${encodeURIComponent(id)}${part && `/${part}`}`;
}

export async function request(address: string, options?: RequestInit): Promise<Response> {
  const response = await fetch(address, options).catch(() => Promise.reject(new ApiError(UNREACHABLE, 0)));
  if (!response.ok) throw refusal(response.status, await response.text());
  return response;
}

export async function get<Result>(address: string): Promise<Result> {
  return (await request(address)).json() as Promise<Result>;
}

/** A string is sent as text, and anything else as JSON. */
export async function send<Result>(
  method: 'POST' | 'PATCH' | 'DELETE',
  address: string,
  body?: object | string,
): Promise<Result> {
  const isText = typeof body === 'string';
  const headers = { 'content-type': isText ? 'text/plain; charset=utf-8' : 'application/json' };
  const content = isText ? body : JSON.stringify(body);
  const response = await request(address, body === undefined ? { method } : { method, headers, body: content });
  return (response.status === NO_CONTENT ? undefined : await response.json()) as Result;
}
