import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Request } from 'express';
import { z } from 'zod';
import { HttpError } from './problem.js';

const MAX_JSON_BYTES = 2 ** 20;
const ISSUES_SHOWN = 5;

export function checked<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const issues = parsed.error.issues.slice(0, ISSUES_SHOWN);
  throw new HttpError(
    400,
    issues.map(({ path, message }) => (path.length ? `${path.join('.')}: ${message}` : message)).join('; '),
  );
}

/** A request's body as it arrives. A declared length over the limit is refused before anything is read. */
export function limitedBody(request: Request, limitBytes: number): AsyncIterable<Uint8Array> {
  const tooLarge = new HttpError(413, `the body may be ${limitBytes} bytes at most`);
  if (Number(request.headers['content-length']) > limitBytes) throw tooLarge;
  if (request.is('multipart'))
    throw new HttpError(415, 'send the file itself as the body, not a form (curl: -T or --data-binary)');
  return (async function* () {
    let sizeBytes = 0;
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array>) {
      if ((sizeBytes += chunk.length) > limitBytes) throw tooLarge;
      yield chunk;
    }
    if (!sizeBytes) throw new HttpError(400, 'the body is empty');
  })();
}

export async function wholeBody(request: Request, limitBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of limitedBody(request, limitBytes)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

async function jsonBody(request: Request): Promise<unknown> {
  const text = new TextDecoder().decode(await wholeBody(request, MAX_JSON_BYTES));
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, `the body is not JSON: ${(error as Error).message}`);
  }
}

function fromRequest(take: (request: Request) => unknown): ParameterDecorator {
  return createParamDecorator((_: unknown, context: ExecutionContext) =>
    take(context.switchToHttp().getRequest<Request>()),
  )();
}

export const CheckedQuery = (schema: z.ZodType): ParameterDecorator =>
  fromRequest((request) => checked(schema, { ...request.query }));

export const CheckedBody = (schema: z.ZodType): ParameterDecorator =>
  fromRequest(async (request) => checked(schema, await jsonBody(request)));

const Uuid = z.uuid();

/** The `:id` of the path. */
export const Id = (): ParameterDecorator =>
  fromRequest(({ params: { id } }) => {
    if (!Uuid.safeParse(id).success) throw new HttpError(404, 'nothing has that id: ids are UUIDs');
    return String(id).toLowerCase();
  });
