import {
  type ArgumentMetadata,
  createParamDecorator,
  type ExecutionContext,
  Param,
  type PipeTransform,
  Query,
} from '@nestjs/common';
import type { Request } from 'express';
import { z } from 'zod';
import { HttpError } from './problem.js';

const MAX_JSON_BYTES = 2 ** 20;
const ISSUES_SHOWN = 5;

/**
 * Checks each parameter that has a schema. Nest's own pipe for schemas silently drops keys such as `constructor`,
 * which may be the name of a reel.
 */
export class SchemaPipe implements PipeTransform {
  transform(value: unknown, { schema }: ArgumentMetadata): unknown {
    if (!schema) return value;
    const parsed = (schema as z.ZodType).safeParse(value);
    if (parsed.success) return parsed.data;
    const issues = parsed.error.issues.slice(0, ISSUES_SHOWN);
    const details = issues.map(({ path, message }) => (path.length ? `${path.join('.')}: ${message}` : message));
    throw new HttpError(400, details.join('; '));
  }
}

/** A request's body as it arrives. A declared length over the limit is refused before anything is read. */
export function limitedBody(request: Request, limitBytes: number): AsyncIterable<Uint8Array> {
  const tooLarge = new HttpError(413, `the body may be ${limitBytes} bytes at most`);
  if (Number(request.headers['content-length']) > limitBytes) throw tooLarge;
  if (request.is('multipart')) {
    throw new HttpError(415, 'send the file itself as the body, not a form (curl: -T or --data-binary)');
  }
  return (async function* () {
    let sizeBytes = 0;
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array>) {
      sizeBytes += chunk.length;
      if (sizeBytes > limitBytes) throw tooLarge;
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

/** Whatever its Content-Type says, as curl's default is a form's. */
const JsonBody = createParamDecorator(async (_: unknown, context: ExecutionContext): Promise<unknown> => {
  const bytes = await wholeBody(context.switchToHttp().getRequest<Request>(), MAX_JSON_BYTES);
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new HttpError(400, `the body is not JSON: ${(error as Error).message}`);
  }
});

/** Notes the schema on the method, where `Route` finds it for OpenAPI. */
function described(part: 'query' | 'body', schema: z.ZodType, decorate: ParameterDecorator): ParameterDecorator {
  return (target, method, index) => {
    Reflect.defineMetadata(part, schema, target, method as string);
    decorate(target, method, index);
  };
}

export const CheckedQuery = (schema: z.ZodObject): ParameterDecorator => described('query', schema, Query({ schema }));

export const CheckedBody = (schema: z.ZodType): ParameterDecorator => described('body', schema, JsonBody({ schema }));

const Uuid = z.uuid();

function checkId(id: string): string {
  if (!Uuid.safeParse(id).success) throw new HttpError(404, 'nothing has that id: ids are UUIDs');
  return id.toLowerCase();
}

/** The `:id` of the path. */
export const Id = (): ParameterDecorator => Param('id', { transform: checkId });
