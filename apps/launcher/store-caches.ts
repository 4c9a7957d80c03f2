// Run by the build. A cache holds only under the flags that it was made with, so the order is that of a command.
import { deferOptimising, storeCache } from './run-script.js';

storeCache('commands');
deferOptimising();
storeCache('segment');
