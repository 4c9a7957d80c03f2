#!/usr/bin/env node
import { compileScript } from './run-script.js';
import { tuneV8 } from './v8-flags.js';

/** These need packages that load only as modules, and run for long enough not to mind. */
const SERVICE_COMMANDS = ['serve', 'worker', 'keys', 'demo'];

const name = process.argv.slice(2).find((argument) => !argument.startsWith('-'));
if (SERVICE_COMMANDS.includes(name ?? '')) {
  await import(new URL('commands.js', import.meta.url).href);
} else {
  compileScript('commands').run();
  tuneV8();
}
