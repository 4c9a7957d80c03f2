import { availableParallelism } from 'node:os';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import { z } from 'zod';
import { UsageError } from '#support';

const whole = (least: number, most: number): z.ZodCoercedNumber => z.coerce.number().int().min(least).max(most);
const seconds = (least: number, most: number): z.ZodCoercedNumber => z.coerce.number().min(least).max(most);
const listOf = (separator: string, item: z.ZodType<string, string>): z.ZodType<string[]> =>
  z
    .string()
    .transform((text) =>
      text
        .split(separator)
        .map((part) => part.trim())
        .filter(Boolean),
    )
    .pipe(z.array(item))
    .default([]);
const hostName = z
  .string()
  .toLowerCase()
  .regex(/^([a-z0-9_.-]+|\[[0-9a-f:]+\])(:\d{1,5})?$/, 'takes hosts, such as cms.example:8443');

const Settings = z.object({
  data: z.string().default('molecast-data'),
  media: z.string().optional(),
  databaseUrl: z.url({ protocol: /^postgres(ql)?$/, error: 'takes a postgres:// URL' }).optional(),
  redisUrl: z.url({ protocol: /^rediss?$/, error: 'takes a redis:// URL' }).optional(),
  host: z.string().default('127.0.0.1'),
  port: whole(0, 65535).default(8420),
  threads: whole(0, 256).default(availableParallelism),
  requireKeys: z.stringbool().default(false),
  allowedHosts: listOf(',', hostName),
  importRoots: listOf(delimiter, z.string().refine(isAbsolute, 'takes absolute paths')),
  maxUploadBytes: whole(1, Number.MAX_SAFE_INTEGER).default(2 ** 40),
  reserveBytes: whole(0, Number.MAX_SAFE_INTEGER).default(128 * 2 ** 20),
  requestsPerSecond: whole(1, 1e6).default(1000),
  webhookHosts: listOf(',', hostName),
  webhookSecret: z.string().min(16).optional(),
  leaseSeconds: seconds(1, 3600).default(10),
  retrySeconds: seconds(0.01, 3600).default(2),
  drainSeconds: seconds(0, 86_400).default(25),
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
});

export type Config = z.output<typeof Settings> & { media: string };
export const Config = Symbol('Config');
export type Overrides = Partial<Config>;

function variableOf(setting: string): string {
  const name = setting.replace(/[A-Z]/g, '_$&').toUpperCase();
  return name.endsWith('_URL') ? name : `MOLECAST_${name}`;
}

export const VARIABLES = Object.keys(Settings.shape).map(variableOf);

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** The settings from the environment, under those that are given. Everything that is wrong is reported at once. */
export function readConfig(overrides: Overrides, environment: NodeJS.ProcessEnv): Config {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  const names = Object.keys(Settings.shape).filter((name) => !given.some(([overridden]) => overridden === name));
  const parsed = Settings.safeParse(
    Object.fromEntries(names.map((name) => [name, environment[variableOf(name)] || undefined])),
  );
  if (!parsed.success) {
    throw new UsageError(
      parsed.error.issues.map(({ path, message }) => `${variableOf(String(path[0]))}: ${message}`).join('; '),
    );
  }
  const settings = { ...parsed.data, ...Object.fromEntries(given) };
  if (settings.webhookHosts.length && !settings.webhookSecret) {
    throw new UsageError('MOLECAST_WEBHOOK_HOSTS needs MOLECAST_WEBHOOK_SECRET');
  }
  return {
    ...settings,
    data: resolve(settings.data),
    media: resolve(settings.media ?? join(settings.data, 'media')),
    requireKeys: settings.requireKeys || !isLoopback(settings.host),
  };
}
