import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, Inject } from '@nestjs/common';
import type { Request, Response } from 'express';
import { ConflictError, isOutage, NotFoundError } from '#catalog';
import { Log } from '#service';
import { errorCode, InputError } from '#support';
import type { Fault, Problem } from './schemas.js';

/** How long a refused upload may go on, so that its sender gets to read the answer. */
const LINGER_MS = 5000;

/** A refusal with a status of its own. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(detail);
  }
}

function classify(error: unknown): [status: number, detail: string] {
  const { message, status } = error as { message: string; status?: unknown };
  if (error instanceof HttpError) return [error.status, message];
  if (error instanceof NotFoundError) return [404, message];
  if (error instanceof ConflictError) return [409, message];
  if (error instanceof InputError) return [422, message];
  if (errorCode(error) === 'ENOENT') return [404, 'there is no such file'];
  if (['ENOSPC', 'EDQUOT', 'EFBIG', '53100'].includes(errorCode(error) ?? '')) return [507, 'the disk is full'];
  if (isOutage(error)) return [503, 'the database is away; try again shortly'];
  // Express, its file sender and Nest give their own refusals a status.
  if (typeof status === 'number' && status >= 400 && status < 500) return [status, message];
  return [500, 'something went wrong in the server; its log says what'];
}

/** Answers with an RFC 9457 problem. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(@Inject(Log) private readonly log: Log) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<Request>();
    const response = host.switchToHttp().getResponse<Response>();
    if (request.socket.destroyed) return;
    const [status, detail] = classify(error);
    if (status === 500) {
      this.log.error({ err: error, method: request.method, url: request.originalUrl }, 'request failed');
    }
    // Breaking the connection is the only way left to say that the body is not whole.
    if (response.headersSent) return void response.destroy();
    if (!request.complete) {
      request.resume();
      setTimeout(() => request.complete || request.socket.destroy(), LINGER_MS).unref();
    }
    const { headers = {}, faults } = error as { headers?: Record<string, string>; faults?: Fault[] };
    const problem: Problem = { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail, faults };
    for (const header of ['Content-Disposition', 'ETag', 'Last-Modified']) response.removeHeader(header);
    response
      .status(status)
      .set({ ...headers, 'Cache-Control': 'no-store' })
      .type('application/problem+json')
      .send(JSON.stringify(problem));
  }
}
