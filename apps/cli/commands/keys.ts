import type { Command } from 'commander';
import type { Keys } from '#catalog';
import { UsageError } from '#support';

interface Options {
  data?: string;
  readOnly?: boolean;
}

async function withKeys<Result>(data: string | undefined, use: (keys: Keys) => Promise<Result>): Promise<Result> {
  const apiKeys = await import('../../../libs/service/api-keys.js');
  return apiKeys.withKeys(data, use);
}

export function define(command: Command): void {
  command.description("manage the service's API keys");
  const subcommand = (usage: string, description: string): Command =>
    command
      .command(usage)
      .description(description)
      .option('--data <dir>', "the server's data folder (default: molecast-data)");

  subcommand('create <name>', 'make a key and print it; only its hash is kept')
    .option('--read-only', 'the key can fetch but not change')
    .action(async (name: string, { data, readOnly }: Options) => {
      if (!/^\P{Cc}{1,100}$/u.test(name)) throw new UsageError("a key's name is 1 to 100 printable characters");
      const key = await withKeys(data, (keys) => keys.create(name, readOnly ? 'read' : 'full'));
      process.stdout.write(`${key}\n`);
    });
  subcommand('list', 'print the name, access and age of each key').action(async ({ data }: Options) => {
    for (const { name, access, createdAt } of await withKeys(data, (keys) => keys.list())) {
      process.stdout.write(`${name}\t${access}\t${createdAt.toISOString()}\n`);
    }
  });
  subcommand('revoke <name>', 'delete a key').action(async (name: string, { data }: Options) => {
    await withKeys(data, (keys) => keys.revoke(name));
  });
}
