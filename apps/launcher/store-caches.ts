// Run by the build. A cache holds only under the flags that it was made with, so the order is that of a command.
import { storeCache } from './run-script.js';
import { tuneV8 } from './v8-flags.js';

storeCache('commands');
tuneV8();
storeCache('segment');
