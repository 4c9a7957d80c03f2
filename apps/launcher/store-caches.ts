// Run by the build. A cache holds only under the flags that it was made with, so the order is that of a command.
import { compileScript } from './run-script.js';
import { eagerly, tuneV8 } from './v8-flags.js';

eagerly(() => compileScript('commands')).storeCache();
tuneV8();
eagerly(() => compileScript('segment')).storeCache();
