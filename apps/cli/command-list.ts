import type { Command } from 'commander';

export const COMMAND_NAMES = [
  'probe',
  'decode',
  'encode',
  'transcode',
  'logo',
  'conform',
  'edl',
  'index',
  'verify',
  'repair',
  'mosaic',
  'stuff',
  'retime',
  'serve',
  'worker',
  'keys',
  'demo',
] as const;

interface CommandModule {
  define(command: Command): void;
}

export async function loadCommand(name: string): Promise<CommandModule> {
  return (await import(`./commands/${name}.ts`)) as CommandModule;
}
