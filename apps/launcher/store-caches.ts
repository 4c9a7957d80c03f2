// Run by the build. A cache holds only under the flags that it was made with, so the order is that of a command.
import { compileScript } from './run-script.js';
import { tuneV8 } from './v8-flags.js';

// Printing the help compiles what every command starts with: commander, zod and the modules' own statements.
process.argv[2] = '--help';
const commands = compileScript('commands');
commands.run();
process.once('beforeExit', () => {
  commands.storeCache();
  tuneV8();
  compileScript('segment').storeCache();
});
