import { applyDecorators, Delete, Get, HttpCode, Patch, Post, SetMetadata } from '@nestjs/common';
import { ApiOperation, ApiParam, ApiQuery, ApiResponse } from '@nestjs/swagger';
import { z } from 'zod';
import { Problem, SCHEMA_NAMES } from './schemas.js';

const METHODS = { GET: Get, POST: Post, PATCH: Patch, DELETE: Delete };
const BINARY = { type: 'string', format: 'binary' };

type JsonSchema = Record<string, unknown>;

/** Marks the handlers that need no key. */
export const IS_PUBLIC = Symbol('is public');

interface Description {
  /** The media type of a body that is not JSON. */
  takes?: string;
  /** Of the body, by name. */
  examples?: Record<string, unknown>;
  /** A schema for JSON, or a media type. */
  gives?: z.ZodType | string;
  /** It gives a page of these. */
  lists?: z.ZodType;
  status?: number;
  isPublic?: boolean;
  /** Generated clients name their methods by it, so a route that moves to another class keeps the one it had. */
  operationId?: string;
}

const convert = (schema: z.ZodType): JsonSchema =>
  z.toJSONSchema(schema, { target: 'openapi-3.0', io: 'input', unrepresentable: 'any' });

export function namedSchemas(): Record<string, JsonSchema> {
  return Object.fromEntries([...SCHEMA_NAMES].map(([schema, name]) => [name, convert(schema)]));
}

function jsonSchema(schema: z.ZodType): JsonSchema {
  const name = SCHEMA_NAMES.get(schema);
  return name ? { $ref: `#/components/schemas/${name}` } : convert(schema);
}

function contentOf(what: z.ZodType | string, values?: Record<string, unknown>): Record<string, { schema: JsonSchema }> {
  const examples = values && {
    examples: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
  };
  if (typeof what === 'string') return { [what]: { schema: BINARY, ...examples } };
  return { 'application/json': { schema: jsonSchema(what), ...examples } };
}

function pageOf(item: z.ZodType): Record<string, { schema: JsonSchema }> {
  const properties = { items: { type: 'array', items: jsonSchema(item) }, total: { type: 'integer' } };
  return { 'application/json': { schema: { type: 'object', properties, required: ['items', 'total'] } } };
}

/** Declares a route, such as `GET :id/content`, to Nest and to OpenAPI. */
export function Route(
  route: `${keyof typeof METHODS}${string}`,
  summary: string,
  description: Description = {},
): MethodDecorator {
  const [verb, path = ''] = route.split(' ') as [keyof typeof METHODS, string?];
  const { takes, examples, gives, lists, isPublic, operationId } = description;
  const content = lists ? pageOf(lists) : gives && contentOf(gives);
  const status = description.status ?? (content ? 200 : 204);
  const refusal = { 'application/problem+json': { schema: jsonSchema(Problem) } };
  return (target, method, descriptor) => {
    const query = Reflect.getMetadata('query', target, method) as z.ZodObject | undefined;
    const body = takes ?? (Reflect.getMetadata('body', target, method) as z.ZodType | undefined);
    const requestBody = body ? { required: true, content: contentOf(body, examples) } : undefined;
    applyDecorators(
      METHODS[verb](path),
      HttpCode(status),
      SetMetadata(IS_PUBLIC, isPublic),
      ApiOperation({ summary, operationId, requestBody }),
      ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ApiParam({ name, type: String })),
      ...Object.entries<z.ZodType>(query?.shape ?? {}).map(([name, schema]) =>
        ApiQuery({ name, required: false, description: schema.description, schema: convert(schema) }),
      ),
      ApiResponse({ status, description: 'Done.', content: content || undefined }),
      ApiResponse({ status: 'default', description: 'Refused.', content: refusal }),
    )(target, method, descriptor);
  };
}
